// The hardware and the applications around the kernel under test. Times are nanoseconds of CLOCK_TAI.
//
//   rig clock TIME                 sets the clock
//   rig now                        prints it
//   rig until TIME [PERIOD]        sleeps, with PERIOD until the next time that is TIME + n * PERIOD
//   rig cable FROM INLET NS_PER_BYTE
//                                  carries what leaves FROM to INLET, one frame at a time, at the link's rate
//   rig talk DEVICE MAC PRIORITY PAYLOAD NAME FIRST PERIOD COUNT LAUNCH LATE_INDEX LATE_BY
//                                  sends frames that are due at FIRST + n * PERIOD; LAUNCH is added to that for a
//                                  launch time, and is -1 for none; to a MAC address of IPv4 multicast they are that
//   rig listen DEVICE              prints "frame NAME DUE ARRIVAL DEVICE" for each of those, and "bpdu" for spanning tree's
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_packet.h>
#include <linux/net_tstamp.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netinet/ether.h>
#include <netinet/ip.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum {
  EXPERIMENTAL_TYPE = 0x88b5,
  EXPERIMENTAL_PROTOCOL = 253,
  UNSEEN_BYTES = 24, // preamble, checksum and inter-frame gap
  LEAST_WIRE_BYTES = 84,
  HAND_OVER_NS = 1000000, // how long before its start a frame with a launch time is sent
};

struct payload {
  struct iphdr ip;
  char name[16];
  int64_t due;
};

static void require(int holds, const char *what) {
  if (holds) return;
  perror(what);
  exit(1);
}

static struct timespec to_timespec(int64_t ns) { return (struct timespec){ns / 1000000000, ns % 1000000000}; }

static void sleep_until(int64_t ns) {
  struct timespec time = to_timespec(ns);
  while (clock_nanosleep(CLOCK_TAI, TIMER_ABSTIME, &time, NULL) == EINTR) {}
}

static long long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_TAI, &time);
  return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static void until(int64_t ns, int64_t period) { sleep_until(period ? ns + ((now() - ns) / period + 1) * period : ns); }

static void set_option(int socket, int name, int value) {
  require(setsockopt(socket, SOL_SOCKET, name, &value, sizeof value) == 0, "setsockopt");
}

static struct sockaddr_ll address_on(const char *device, int type) {
  struct sockaddr_ll address = {.sll_family = AF_PACKET, .sll_protocol = htons(type), .sll_halen = ETH_ALEN};
  require((address.sll_ifindex = if_nametoindex(device)) != 0, device);
  return address;
}

static int open_on(const char *device, int kind, int type) {
  struct sockaddr_ll address = address_on(device, type);
  int opened = socket(AF_PACKET, kind, 0);
  require(opened >= 0 && bind(opened, (struct sockaddr *)&address, sizeof address) == 0, "socket");
  set_option(opened, SO_RCVBUFFORCE, 1 << 24);
  set_option(opened, SO_SNDBUFFORCE, 1 << 24);
  set_option(opened, SO_TIMESTAMPNS, 1);
  return opened;
}

static void run_at_priority(int priority) {
  require(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){priority}) == 0, "sched_setscheduler");
}

// The next frame that passes the device in one direction, and when it did.
static ssize_t receive(int socket, int is_outgoing, uint8_t *frame, size_t room, int64_t *when) {
  for (;;) {
    struct sockaddr_ll from;
    char control[CMSG_SPACE(sizeof(struct timespec))];
    struct msghdr message = {&from, sizeof from, &(struct iovec){frame, room}, 1, control, sizeof control, 0};
    ssize_t length = recvmsg(socket, &message, 0);
    if (length < 0 || (from.sll_pkttype == PACKET_OUTGOING) != is_outgoing) continue;
    struct timespec time;
    memcpy(&time, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof time);
    *when = time.tv_sec * 1000000000LL + time.tv_nsec;
    return length;
  }
}

static void cable(char **args) {
  int from = open_on(args[0], SOCK_RAW, ETH_P_ALL), inlet = open_on(args[1], SOCK_RAW, 0);
  uint8_t frame[2048];
  run_at_priority(80);
  for (int64_t sent, idle = 0;;) {
    ssize_t length = receive(from, 1, frame, sizeof frame, &sent);
    ssize_t wire_bytes = length + UNSEEN_BYTES < LEAST_WIRE_BYTES ? LEAST_WIRE_BYTES : length + UNSEEN_BYTES;
    idle = (sent > idle ? sent : idle) + wire_bytes * atoll(args[2]);
    sleep_until(idle);
    send(inlet, frame, length, 0);
  }
}

// From 192.0.2.1 to the group in 239.0.0.0/9 that has this MAC address.
static struct iphdr ip_header(const uint8_t *mac, int length) {
  union { struct iphdr ip; uint16_t words[10]; } header = {{
    .version = 4, .ihl = 5, .tot_len = htons(length), .ttl = 1, .protocol = EXPERIMENTAL_PROTOCOL,
    .saddr = htonl(0xc0000201), .daddr = htonl(0xef000000 | mac[3] << 16 | mac[4] << 8 | mac[5]),
  }};
  uint32_t sum = 0;
  for (int index = 0; index < 10; index++) sum += header.words[index];
  header.ip.check = ~(sum % 0xffff);
  return header.ip;
}

static void talk(char **args) {
  int64_t first = atoll(args[5]), period = atoll(args[6]), count = atoll(args[7]), launch = atoll(args[8]);
  int socket = open_on(args[0], SOCK_DGRAM, 0);
  struct sockaddr_ll to = address_on(args[0], strncmp(args[1], "01:00:5e", 8) ? EXPERIMENTAL_TYPE : ETH_P_IP);
  memcpy(to.sll_addr, ether_aton(args[1]), ETH_ALEN);
  set_option(socket, SO_PRIORITY, atoi(args[2]));
  struct sock_txtime clock = {.clockid = CLOCK_TAI};
  require(launch < 0 || setsockopt(socket, SOL_SOCKET, SO_TXTIME, &clock, sizeof clock) == 0, "SO_TXTIME");
  union { struct payload payload; uint8_t bytes[ETH_DATA_LEN]; } data = {0};
  data.payload.ip = ip_header(to.sll_addr, atoi(args[3]));
  snprintf(data.payload.name, sizeof data.payload.name, "%s", args[4]);
  run_at_priority(70);
  for (int64_t index = 0; index < count; index++) {
    data.payload.due = first + index * period;
    char control[CMSG_SPACE(sizeof(uint64_t))] = {0};
    struct msghdr message = {&to, sizeof to, &(struct iovec){&data, atoi(args[3])}, 1, control, sizeof control, 0};
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    *header = (struct cmsghdr){CMSG_LEN(sizeof(uint64_t)), SOL_SOCKET, SCM_TXTIME};
    memcpy(CMSG_DATA(header), &(uint64_t){data.payload.due + launch}, sizeof(uint64_t));
    if (launch < 0) message.msg_controllen = 0;
    sleep_until(data.payload.due + (index == atoll(args[9]) ? atoll(args[10]) : launch < 0 ? 0 : -HAND_OVER_NS));
    sendmsg(socket, &message, MSG_DONTWAIT); // A frame that the kernel refuses is one that never arrives.
  }
}

static void listen_on(char **args) {
  int socket = open_on(args[0], SOCK_RAW, ETH_P_ALL);
  uint8_t frame[2048];
  setvbuf(stdout, NULL, _IOLBF, 0);
  for (int64_t arrival;;) {
    receive(socket, 0, frame, sizeof frame, &arrival);
    struct payload payload;
    memcpy(&payload, frame + ETH_HLEN, sizeof payload);
    if (memcmp(frame, "\x01\x80\xc2\0\0\0", ETH_ALEN) == 0) puts("bpdu");
    int type = frame[12] << 8 | frame[13];
    if ((type != EXPERIMENTAL_TYPE && type != ETH_P_IP) || payload.ip.protocol != EXPERIMENTAL_PROTOCOL) continue;
    printf("frame %s %lld %lld %s\n", payload.name, (long long)payload.due, (long long)arrival, args[0]);
  }
}

int main(int count, char **args) {
  const char *command = count > 1 ? args[1] : "";
  if (!strcmp(command, "clock") && count == 3) {
    struct timespec time = to_timespec(atoll(args[2]));
    require(clock_settime(CLOCK_REALTIME, &time) == 0, "clock_settime");
  } else if (!strcmp(command, "until") && count >= 3) until(atoll(args[2]), count > 3 ? atoll(args[3]) : 0);
  else if (!strcmp(command, "now") && count == 2) printf("%lld\n", now());
  else if (!strcmp(command, "cable") && count == 5) cable(args + 2);
  else if (!strcmp(command, "talk") && count == 13) talk(args + 2);
  else if (!strcmp(command, "listen") && count == 3) listen_on(args + 2);
  else return fputs("rig: wrong arguments\n", stderr), 2;
  return 0;
}
