"""Unit 7 of libmodbus, over RTU on standard input. Arguments: the library, the registers in hex."""

import ctypes as c
import sys


class Mapping(c.Structure):
    _fields_ = [
        ("sizes", c.c_int * 8),
        ("coils", c.POINTER(c.c_uint8)),
        ("inputs", c.POINTER(c.c_uint8)),
        ("input_registers", c.POINTER(c.c_uint16)),
        ("registers", c.POINTER(c.c_uint16)),
    ]


library, data = c.CDLL(sys.argv[1]), bytes.fromhex(sys.argv[2])
library.modbus_new_rtu.restype = c.c_void_p
library.modbus_mapping_new.restype = c.POINTER(Mapping)
context = c.c_void_p(library.modbus_new_rtu(b"unopened", 9600, c.c_char(b"N"), 8, 1))
library.modbus_set_slave(context, 7)
library.modbus_set_socket(context, 0)
count = len(data) // 2
mapping = library.modbus_mapping_new(8, 16, count, count)
mapping.contents.inputs[9] = 1
for address in range(count):
    word = int.from_bytes(data[2 * address : 2 * address + 2])
    mapping.contents.registers[address] = mapping.contents.input_registers[address] = word
print("ready", file=sys.stderr, flush=True)
request = c.create_string_buffer(260)
while (size := library.modbus_receive(context, request)) >= 0:
    if size:
        library.modbus_reply(context, request, size, mapping)
