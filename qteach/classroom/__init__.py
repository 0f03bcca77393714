"""What a lecturer and a student run: opening, copying, releasing and checking the course."""
