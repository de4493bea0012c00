"""Numbers as bit planes: an integer for each bit of the number, with a bit for each vector. Least significant first."""


def distance(left, right, ones):
    """The planes of |left - right|."""
    borrow, planes = 0, []
    for a, b in zip(left, right):
        planes.append(a ^ b ^ borrow)
        borrow = ((a ^ ones) & b) | ((a ^ b ^ ones) & borrow)
    carry = borrow
    for k, plane in enumerate(planes):
        planes[k], carry = plane ^ borrow ^ carry, carry & (plane ^ borrow)
    return planes


def largest(planes):
    leaders, value = -1, 0
    for k in reversed(range(len(planes))):
        if leaders & planes[k]:
            leaders &= planes[k]
            value |= 1 << k
    return value


def numbers(planes, size):
    """Each vector's number, vector 0 first. Eight planes at a time are spread into a byte for each vector."""
    stride = (len(planes) + 7) // 8
    table = bytearray(stride * size)
    low_bits = int.from_bytes(b"\1" * size, "big")
    for group in range(stride):
        spread = 0
        for bit, plane in enumerate(planes[8 * group : 8 * group + 8]):
            if plane:
                spread |= (int.from_bytes(f"{plane:0{size}b}".encode(), "big") & low_bits) << bit
        table[group::stride] = spread.to_bytes(size, "little")
    table = bytes(table)
    return [int.from_bytes(table[at : at + stride], "little") for at in range(0, len(table), stride)]
