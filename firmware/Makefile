# See docs/firmware.md.

CARRIERS := cable commune datagram
CORE := $(filter-out $(CARRIERS) sodium,$(basename $(notdir $(wildcard node/*.c))))
LIBRARY := $(wildcard node/*.c node/*.h)
HARNESS := ../tests/firmware/harness.c

STRICT := -std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wvla -Wstrict-prototypes -Werror -Inode
CFLAGS ?= -O2
LDLIBS += -lsodium
M0 := arm-none-eabi-gcc -mcpu=cortex-m0plus -mthumb -Os

# Under another name first, so that nobody runs half a program while two builds overlap.
LINK = mkdir -p $(@D) && $(CC) $(STRICT) $(CPPFLAGS) $(CFLAGS) $(1) $(LDFLAGS) $(filter %.c,$^) $(LDLIBS) \
	-o $@.$$$$ && mv $@.$$$$ $@

.PHONY: node gateway harness m0 size lint format clean
.SECONDARY:

node: build/node
harness: build/harness
m0: $(CARRIERS:%=build/m0/with-%.elf) build/m0/contexts.o

gateway:
	$(MAKE) -C gateway

size: m0
	@node ../scripts/firmware-size.js

build/node: linux/main.c $(LIBRARY) Makefile
	$(call LINK)

build/harness: $(HARNESS) $(LIBRARY) Makefile
	$(call LINK,-g -O1 -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)

build/m0/%.o: node/%.c $(wildcard node/*.h) Makefile
	@mkdir -p $(@D)
	$(M0) $(STRICT) -fcallgraph-info=su -c $< -o $@

# All of the library, one carrier, and what they take from the C library. Only the cryptography stays unresolved.
build/m0/with-%.elf: $(CORE:%=build/m0/%.o) build/m0/%.o
	$(M0) --specs=nano.specs -nostartfiles -Wl,--entry=0,--emit-relocs,--unresolved-symbols=ignore-all $^ -o $@

build/m0/contexts.o: $(wildcard node/*.h) Makefile
	@mkdir -p $(@D)
	echo '$(foreach part,node $(CARRIERS),fdn_$(part) $(part);)' | \
		$(M0) $(STRICT) -include framedeck_node.h -xc -c - -o $@

lint:
	clang-format --style=file:.clang-format --dry-run --Werror $(LIBRARY) linux/main.c $(HARNESS)
	cppcheck --std=c99 --enable=warning,style,performance,portability --inline-suppr --error-exitcode=1 --quiet \
		-Inode node linux $(HARNESS)
	$(MAKE) -C gateway lint

format:
	clang-format --style=file:.clang-format -i $(LIBRARY) linux/main.c $(HARNESS)

clean:
	rm -rf build
