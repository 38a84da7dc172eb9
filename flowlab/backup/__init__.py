"""The whole lab in one file, and back.

Whichever database it came from, a backup holds a SQLite database with its migration state. So
every later version can open it, by the same migrations that upgrade a lab in place.
"""
