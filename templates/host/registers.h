{% let name = top|upper -%}
/* What a host needs to know of the core {= top =}. patgen_driver.h plays its scripts and reads its records. */
#ifndef {= name =}_H
#define {= name =}_H

#define {= name =}_BYTES_PER_CYCLE {= folder.design.spec.bytes_per_cycle =}
#define {= name =}_RECORDS_PER_CYCLE {= folder.design.spec.records_per_cycle =}
#define {= name =}_CHANNELS {= folder.design.spec.channels =}
{%- if let Some(loading) = &folder.design.loading %}

/* What its identity register reads, and its set_hash register with this folder's set. */
#define {= name =}_IDENTITY 0x{= "{:08x}"|format(loading.identity) =}u
#define {= name =}_SET_HASH 0x{= "{:08x}"|format(loading.set_hash) =}u
{%- if folder.design.spec.register_window %}

/* The addresses that it takes, from any multiple of as many. */
#define {= name =}_WINDOW_BYTES {= crate::bus::WINDOW_BYTES =}u
{%- endif %}
{%- for register in folder.design.spec.registers().all() %}

/* {= register.description =} */
#define {= name =}_REG_{= register.name|upper =} 0x{= "{:02x}"|format(register.address) =}u
{%- endfor %}
{%- endif %}

#endif
