# Builds the sketch for an Uno or a Nano, as the Arduino IDE would, with warnings as errors.
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
BUILD ?= ../build

CORE = $(ARDUINO)/cores/arduino
SOURCES = $(wildcard *.c)
TARGET = -mmcu=atmega328p -DF_CPU=16000000L -Os -ffunction-sections -fdata-sections \
	-I$(CORE) -I$(ARDUINO)/variants/standard
WARNINGS = -Wall -Wextra -Wshadow -Werror

# In a scratch folder, and then renamed into place, so that two runs at once do not disturb each other.
$(BUILD)/gateway.hex: gateway.ino $(SOURCES) $(wildcard *.h) Makefile
	mkdir -p $(BUILD)
	set -e; work=$$(mktemp -d $(BUILD)/gateway.XXXXXX); trap 'rm -rf $$work' EXIT; \
	for file in $(SOURCES); do avr-gcc $(TARGET) $(WARNINGS) -std=gnu11 -c $$file -o $$work/$$file.o; done; \
	avr-g++ $(TARGET) $(WARNINGS) -std=gnu++11 -include Arduino.h -x c++ -c gateway.ino -o $$work/sketch.o; \
	avr-gcc $(TARGET) -Wl,--gc-sections $$work/*.o $(CORE)/main.cpp $(CORE)/wiring.c $(CORE)/hooks.c \
		-o $$work/gateway.elf; \
	avr-objcopy -O ihex -R .eeprom $$work/gateway.elf $$work/gateway.hex; \
	avr-size $$work/gateway.elf; \
	mv $$work/gateway.elf $$work/gateway.hex $(BUILD)

lint:
	cppcheck --quiet --error-exitcode=1 --enable=warning,style,performance,portability --platform=avr8 \
		--library=avr --language=c --std=c11 -D__AVR_ATmega328P__ -DF_CPU=16000000L \
		'-DISR(vector)=void vector(void)' $(SOURCES) gateway.ino

.PHONY: lint
