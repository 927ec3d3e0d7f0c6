"""What every layer uses: progress, stopping, and the forms of text and tables. It knows nothing of railways."""
