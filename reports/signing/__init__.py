"""Keys, PAdES signatures, and checking them."""

import warnings

# pyHanko imports DSA, which Flowlab never uses.
warnings.filterwarnings("ignore", "DSA is deprecated")


def is_dcc(data: bytes) -> bool:
    """Tell XML from PDF. XML may begin with the byte order mark of UTF-8 or UTF-16."""
    return data[:100].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \r\n\t").startswith(b"<")
