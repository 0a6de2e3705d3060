FREE_FROM = 5000
FLAT_RATE = 490


def shipping(cents):
    return 0 if cents >= FREE_FROM else FLAT_RATE
