"""The release number, which every result records."""

VERSION = "0.1.0"
