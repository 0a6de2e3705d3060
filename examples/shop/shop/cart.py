from shop.tax import tax_on


def subtotal(items):
    return sum(cents for _, cents in items)


def total(items):
    return subtotal(items) + sum(tax_on(cents, kind) for kind, cents in items)
