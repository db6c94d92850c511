"""What every other package uses: errors, wording, names, arrays and limits."""
