from shop.tax import tax_on


def test_book():
    assert tax_on(1000, "book") == 70


def test_rounding():
    assert tax_on(999, "toy") == 190
