PERCENT = {"book": 7, "toy": 19}


def tax_on(cents, kind):
    return round(cents * PERCENT[kind] / 100)
