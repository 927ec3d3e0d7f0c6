"""What people look at: tables, figures, a plan's page and workbook, and reports."""
