"""The works that a methods paragraph may cite."""

from collections.abc import Callable

_WORKS = {
    "Ashton & Hayhurst 1973": "Ashton, A. F. & Hayhurst, A. N. 1973, Combustion and Flame, 21, 69",
    "Bai & Goodman 2009": "Bai, X.-N. & Goodman, J. 2009, ApJ, 701, 737",
    "Cen 1992": "Cen, R. 1992, ApJS, 78, 341",
    "Desch & Turner 2015": "Desch, S. J. & Turner, N. J. 2015, ApJ, 811, 156",
    "Draine 1978": "Draine, B. T. 1978, ApJS, 36, 595",
    "Draine & Sutin 1987": "Draine, B. T. & Sutin, B. 1987, ApJ, 320, 803",
    "Gong et al. 2017": "Gong, M., Ostriker, E. C. & Wolfire, M. G. 2017, ApJ, 843, 38",
    "Heays et al. 2017": "Heays, A. N., Bosman, A. D. & van Dishoeck, E. F. 2017, A&A, 602, A105",
    "Igea & Glassgold 1999": "Igea, J. & Glassgold, A. E. 1999, ApJ, 518, 848",
    "Lenzuni et al. 1995": "Lenzuni, P., Gail, H.-P. & Henning, T. 1995, ApJ, 447, 848",
    "Marchand et al. 2016": "Marchand, P., Masson, J., Chabrier, G., et al. 2016, A&A, 592, A18",
    "Marchand et al. 2021": "Marchand, P., Guillet, V., Lebreuilly, U. & Mac Low, M.-M. 2021, A&A, 649, A50",
    "Marchand et al. 2022": "Marchand, P., Guillet, V., Lebreuilly, U. & Mac Low, M.-M. 2022, A&A, 666, A27",
    "Mathis et al. 1977": "Mathis, J. S., Rumpl, W. & Nordsieck, K. H. 1977, ApJ, 217, 425",
    "Millar et al. 2024": "Millar, T. J., Walsh, C., Van de Sande, M. & Markwick, A. J. 2024, A&A, 682, A109",
    "Nakano et al. 2002": "Nakano, T., Nishi, R. & Umebayashi, T. 2002, ApJ, 573, 199",
    "Padovani et al. 2018": "Padovani, M., Ivlev, A. V., Galli, D. & Caselli, P. 2018, A&A, 614, A111",
    "Pandey & Wardle 2008": "Pandey, B. P. & Wardle, M. 2008, MNRAS, 385, 2269",
    "Perez-Becker & Chiang 2011": "Perez-Becker, D. & Chiang, E. 2011, ApJ, 735, 8",
    "Pinto & Galli 2008": "Pinto, C. & Galli, D. 2008, A&A, 484, 17",
    "Pneuman & Mitchell 1965": "Pneuman, G. W. & Mitchell, T. P. 1965, Icarus, 4, 494",
    "Sobol' 1967": "Sobol', I. M. 1967, Zh. Vychisl. Mat. i Mat. Phys., 7, 784",
    "Turk et al. 2011": "Turk, M. J., Smith, B. D., Oishi, J. S., et al. 2011, ApJS, 192, 9",
    "Umebayashi & Nakano 1981": "Umebayashi, T. & Nakano, T. 1981, PASJ, 33, 617",
    "Wardle & Salmeron 2012": "Wardle, M. & Salmeron, R. 2012, MNRAS, 422, 2737",
}


class _Lookup:
    def __init__(self, function: Callable[[str], str]) -> None:
        self._function = function

    def __getitem__(self, work: str) -> str:
        return self._function(work)


class Bibliography:
    """Records each work as it is cited, to list the references afterwards."""

    def __init__(self) -> None:
        self._cited: set[str] = set()

    def plain(self, work: str) -> str:
        """For use in parentheses: Draine 1978."""
        self._cited.add(_WORKS[work])
        return work

    def cite(self, work: str) -> str:
        """As part of a sentence: Draine (1978)."""
        authors, year = self.plain(work).rsplit(" ", 1)
        return f"{authors} ({year})"

    def fill(self, sentence: str, **parts: str) -> str:
        """The sentence may have {cite[Draine 1978]} and {plain[Draine 1978]} among its fields."""
        return sentence.format(cite=_Lookup(self.cite), plain=_Lookup(self.plain), **parts)

    def references(self) -> list[str]:
        return [reference for reference in _WORKS.values() if reference in self._cited]
