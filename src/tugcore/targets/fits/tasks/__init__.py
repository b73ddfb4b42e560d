"""The cached steps of every fit: its searches, the choice between them, and its intervals."""
