    // Words, and bits in one and in an address.
    parameter WORDS = 2,
    parameter WIDTH = 1,
    parameter ADDRESS_BITS = 1,
    // Whether there is an image to start from, and its file.
    parameter HAS_IMAGE = 0,
    parameter IMAGE_FILE = ""
