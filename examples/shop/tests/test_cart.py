from shop.cart import subtotal, total


def test_empty():
    assert subtotal([]) == 0


def test_subtotal():
    assert subtotal([("book", 1000), ("toy", 500)]) == 1500


def test_total():
    assert total([("book", 1000), ("toy", 500)]) == 1665
