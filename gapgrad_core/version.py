"""The version is kept here because a clone can run without being installed, and then has no metadata."""

VERSION = "0.3.0"
