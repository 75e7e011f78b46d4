/* A node for Linux. Its cable is standard input and output, and its two storage slots are one file. */
#define _DEFAULT_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <libgen.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "framedeck_node.h"

static const char USAGE[] = "Usage: node --state FILE [--label | --reset]\n"
                            "A Framedeck node on standard input and output.\n"
                            "For a serial port: node --state FILE <>/dev/serial0 >&0\n"
                            "  --state FILE  keeps its keys and settings, and is made if it is missing\n"
                            "  --label       prints its id and setup code, and ends\n"
                            "  --reset       removes its operators and settings, and ends\n";

// clang-format off
static const fdn_setting SETTINGS[] = {
    {.key = "name", .label = "Name", .type = FDN_TEXT, .write_level = 1, .max = 32},
    {.key = "led", .label = "Status LED", .type = FDN_BOOL, .write_level = 1, .max = 1, .initial = 1},
    {.key = "heartbeat", .label = "Heartbeat interval", .type = FDN_INTEGER, .write_level = 2,
     .max = 3600, .extra = "s"},
    {.key = "role", .label = "Role", .type = FDN_CHOICE, .write_level = 2,
     .max = 2, .extra = "sensor|relay|valve"},
    {.key = "radio.channel", .label = "Channel", .type = FDN_INTEGER, .write_level = 2,
     .flags = FDN_MAY_CUT_LINK, .min = 11, .max = 26, .initial = 15},
    {.key = "radio.key", .label = "Network key", .type = FDN_BYTES, .write_level = 3,
     .flags = FDN_SECRET | FDN_MAY_CUT_LINK, .min = 16, .max = 16},
};
// clang-format on

enum { SLOT_BYTES = 4096 };

typedef struct {
  fdn_node node;
  fdn_cable cable;
  uint8_t values[256];
  int file;
} application;

/* This is where a product switches its LED and retunes its radio. */
static void settings_changed(void *user) {
  const fdn_node *node = &((application *)user)->node;
  warnx("LED %s, role %ld, channel %ld", fdn_node_number(node, "led") ? "on" : "off",
        (long)fdn_node_number(node, "role"), (long)fdn_node_number(node, "radio.channel"));
}

static uint32_t now_ms(void *user) {
  (void)user;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)now.tv_sec * 1000 + (uint32_t)(now.tv_nsec / 1000000);
}

static void draw(void *user, uint8_t *bytes, size_t length) {
  (void)user;
  if (getentropy(bytes, length) != 0) err(1, "no random bytes");
}

static bool read_block(void *user, unsigned slot, size_t offset, uint8_t *block) {
  memset(block, 0, FDN_BLOCK_BYTES);
  return pread(((application *)user)->file, block, FDN_BLOCK_BYTES, (off_t)(slot * SLOT_BYTES + offset)) >= 0;
}

static bool write_block(void *user, unsigned slot, size_t offset, const uint8_t *block) {
  off_t at = (off_t)(slot * SLOT_BYTES + offset);
  return pwrite(((application *)user)->file, block, FDN_BLOCK_BYTES, at) == FDN_BLOCK_BYTES;
}

static bool sync_file(void *user) {
  return fsync(((application *)user)->file) == 0;
}

static void send_bytes(void *user, const uint8_t *bytes, size_t length) {
  (void)user;
  for (size_t sent = 0; sent < length;) {
    struct pollfd output = {.fd = STDOUT_FILENO, .events = POLLOUT};
    poll(&output, 1, -1);
    ssize_t written = write(STDOUT_FILENO, bytes + sent, length - sent);
    if (written < 0 && errno != EAGAIN && errno != EINTR) err(1, "standard output");
    if (written > 0) sent += (size_t)written;
  }
}

static int open_state(const char *path) {
  struct stat status;
  /* The file would take the place of a closed one, and be written over. */
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
    if (fcntl(stream, F_GETFD) < 0) errx(1, "a standard stream is closed; point it at /dev/null");
  }
  int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (file < 0 || fstat(file, &status) != 0) err(1, "%s", path);
  if (!S_ISREG(status.st_mode) || status.st_size > 2 * SLOT_BYTES) errx(1, "%s is not a node's state", path);
  if (flock(file, LOCK_EX | LOCK_NB) != 0) errx(1, "%s is in use by another node", path);
  /* A new file outlasts a loss of power only once its folder does. */
  char *copy = strdup(path);
  int folder = copy ? open(dirname(copy), O_RDONLY | O_CLOEXEC) : -1;
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
  free(copy);
  return file;
}

/* Sets a serial port to raw 115200 8N1. The terminal that the user is typing on is not one. */
static void set_up_port(int port) {
  struct termios mode;
  if (tcgetattr(port, &mode) != 0) return;
  if (tcgetpgrp(port) >= 0 && (tcgetpgrp(STDERR_FILENO) >= 0 || getsid(0) != getpid())) {
    errx(1, "this terminal is not a cable; for a serial port, add: <>/dev/serial0 >&0");
  }
  cfmakeraw(&mode);
  mode.c_iflag &= ~(tcflag_t)IXOFF;
  mode.c_cflag = (mode.c_cflag & ~(tcflag_t)(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
  if (cfsetspeed(&mode, B115200) != 0 || tcsetattr(port, TCSANOW, &mode) != 0) err(1, "the serial port");
}

static void serve(application *app) {
  set_up_port(STDIN_FILENO);
  set_up_port(STDOUT_FILENO);
  fdn_cable_attach(&app->cable, &app->node, send_bytes);
  for (;;) {
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (poll(&input, 1, (int)fdn_node_tick(&app->node)) <= 0) continue;
    uint8_t bytes[4096];
    ssize_t length = read(STDIN_FILENO, bytes, sizeof bytes);
    if (length == 0) return;
    if (length < 0 && errno != EAGAIN && errno != EINTR) err(1, "standard input");
    if (length > 0) fdn_cable_feed(&app->cable, bytes, (size_t)length);
  }
}

int main(int argc, char **argv) {
  static const struct option OPTIONS[] = {{"state", required_argument, NULL, 's'},
                                          {"label", no_argument, NULL, 'l'},
                                          {"reset", no_argument, NULL, 'r'},
                                          {"help", no_argument, NULL, 'h'},
                                          {NULL, 0, NULL, 0}};
  const char *path = NULL;
  bool label = false, reset = false;
  for (int option; (option = getopt_long(argc, argv, "h", OPTIONS, NULL)) != -1;) {
    if (option == 'h' || option == '?') {
      fputs(USAGE, option == 'h' ? stdout : stderr);
      return option != 'h';
    }
    if (option == 's') path = optarg;
    label = label || option == 'l';
    reset = reset || option == 'r';
  }
  if (!path || optind < argc) errx(1, "give --state FILE, and no other argument; see --help");

  application app = {.file = open_state(path)};
  const fdn_config config = {.model = "linux-node",
                             .firmware = "1.0.0",
                             .settings = SETTINGS,
                             .setting_count = sizeof SETTINGS / sizeof *SETTINGS,
                             .values = app.values,
                             .values_bytes = sizeof app.values,
                             .slot_bytes = SLOT_BYTES,
                             .user = &app,
                             .now_ms = now_ms,
                             .random = draw,
                             .read = read_block,
                             .write = write_block,
                             .sync = sync_file,
                             .settings_changed = settings_changed};
  fdn_status status = fdn_node_start(&app.node, &config);
  if (status == FDN_BAD_CONFIG) errx(1, "the configuration is wrong at: %s", fdn_node_problem(&app.node));
  if (status == FDN_CRYPTO_FAILED) errx(1, "libsodium did not start");
  if (status == FDN_STATE_DAMAGED && !reset) {
    errx(1, "%s is damaged, or is not a node's state; --reset overwrites it with a new node", path);
  }
  if (reset ? !fdn_node_reset(&app.node) : status != FDN_OK) err(1, "cannot store in %s", path);

  if (label) {
    char text[FDN_LABEL_BYTES];
    fdn_node_label(&app.node, text);
    puts(text);
  }
  if (!label && !reset) serve(&app);
  return 0;
}
