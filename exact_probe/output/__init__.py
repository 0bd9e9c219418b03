"""Tables, pictures and notebook display. No mathematics."""
