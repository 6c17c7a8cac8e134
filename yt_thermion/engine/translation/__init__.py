"""Translating the source of `@equation` functions to C. There is no physics here.

Each function becomes a C function of the same name, once for each set of argument types. Values that are
known at export, such as the model's, become named constants, and branches that they rule out are left out.
Names in the C are placeholders until layout.py chooses them: `$name` is a local variable, and `@name` or
`@12` is a name at the top level of the file.
"""
