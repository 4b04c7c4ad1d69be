// R looks for this symbol; referring to the Rust one keeps the linker from dropping the library.
void R_init_expectail_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_expectail(void *dll) {
    register_extendr_panic_hook();
    R_init_expectail_extendr(dll);
}
