"""Bytes and text on disk, whatever their format."""
