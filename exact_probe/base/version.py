"""The release. It lies in the lowest layer, since results name it."""

VERSION = "0.2.0"
