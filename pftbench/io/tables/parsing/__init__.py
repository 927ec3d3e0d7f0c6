"""One cell read as a number, a station or a pair of stations."""
