"""Keys, PAdES signatures, and checking them."""

import warnings

# pyHanko imports DSA, which Flowlab never uses.
warnings.filterwarnings("ignore", "DSA is deprecated")
