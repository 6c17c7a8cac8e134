"""From the source of `@equation` functions to C. No physics.

Each function becomes a C function of the same name, once for each set of argument types. What is known
at export, the model above all, becomes named constants, and the branches that it rules out are left out.
Until the text is laid out, `$name` is a local variable, and `@name` or `@12` a name of the whole file.
"""
