"""What every layer needs: wording, errors, places and careful file handling."""
