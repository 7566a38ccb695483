"""How long the dashboard takes to open and to sort, and what its viewers cost Ask and Tell."""
