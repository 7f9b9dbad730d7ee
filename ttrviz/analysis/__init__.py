"""References, errors, asymptotics and diagnoses."""
