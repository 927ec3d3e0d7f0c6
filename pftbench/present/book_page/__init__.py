"""The plan book: a page to print for each station, as HTML or as a workbook."""
