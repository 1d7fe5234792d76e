"""The thesis's claims, tested on a sweep's runs."""
