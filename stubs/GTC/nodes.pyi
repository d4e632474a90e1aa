class Leaf:
    label: str
