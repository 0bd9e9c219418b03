"""What every layer uses: limits, exact numbers, validation and schema builders."""
