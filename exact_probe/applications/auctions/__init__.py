"""Section 4: Myerson's auction and posted prices."""
