// The three loads of models.rs, each in SystemC's fastest idiom.
// Usage: PROGRAM NAME EVENTS. Prints the events handled and the seconds taken, building excluded.

#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <string>
#include <systemc>

using namespace sc_core;

static uint64_t events = 0;

struct Hop : sc_module {
  sc_event arrival;
  Hop *next = nullptr;
  uint64_t token = 0;
  const sc_time delay{1, SC_NS};

  SC_CTOR(Hop) {
    SC_METHOD(go);
    sensitive << arrival;
    dont_initialize();
  }

  void go() {
    events++;
    next->token = token + 1;
    next->arrival.notify(delay);
  }
};

struct Process : sc_module {
  sc_event_queue arrivals;
  Process *neighbours[16];
  uint64_t state = 0;

  SC_CTOR(Process) {
    SC_METHOD(go);
    sensitive << arrivals;
    dont_initialize();
  }

  void send() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    double uniform = (double(state >> 28 & 0xffffffff) + 0.5) / 4294967296.0;
    uint64_t picoseconds = 1 + uint64_t(-1e6 * std::log(uniform));
    neighbours[state >> 60]->arrivals.notify(sc_time::from_value(picoseconds));
  }

  void go() {
    events++;
    send();
  }
};

struct Ticker : sc_module {
  sc_signal<uint64_t> output;
  sc_event tick;
  const sc_time period{1, SC_NS};

  SC_CTOR(Ticker) {
    SC_METHOD(go);
    sensitive << tick;
    dont_initialize();
  }

  void go() {
    output.write(output.read() + 1);
    tick.notify(period);
  }
};

struct Stage : sc_module {
  SC_HAS_PROCESS(Stage);
  sc_signal<uint64_t> &input;
  sc_signal<uint64_t> output;

  Stage(sc_module_name name, sc_signal<uint64_t> &input) : sc_module(name), input(input) {
    SC_METHOD(go);
    sensitive << input;
    dont_initialize();
  }

  void go() {
    events++;
    output.write(input.read() + 1);
  }
};

// Each builds its model, starts it, and returns the picoseconds to run for.

static uint64_t ring(uint64_t count) {
  auto &hops = *new sc_vector<Hop>("hop", 1000);
  for (int n = 0; n < 1000; n++) hops[n].next = &hops[(n + 1) % 1000];
  sc_start(SC_ZERO_TIME);
  hops[1].arrival.notify(1, SC_NS);
  return count * 1000 + 500;
}

static uint64_t phold(uint64_t count) {
  auto &all = *new sc_vector<Process>("process", 1000);
  for (int n = 0; n < 1000; n++) {
    all[n].state = n;
    for (int way = 0; way < 16; way++) all[n].neighbours[way] = &all[(n + 1 + 61 * way) % 1000];
  }
  sc_start(SC_ZERO_TIME);
  for (auto &process : all)
    for (int n = 0; n < 16; n++) process.send();
  return count / 16 * 1000 + 1;
}

static uint64_t chain(uint64_t count) {
  auto clock = new Ticker("clock");
  auto *end = &clock->output;
  for (int n = 0; n < 10000; n++) end = &(new Stage(sc_gen_unique_name("stage"), *end))->output;
  sc_start(SC_ZERO_TIME);
  clock->tick.notify(1, SC_NS);
  return count / 10000 * 1000 + 500;
}

int sc_main(int, char *arguments[]) {
  std::string name = arguments[1];
  uint64_t picoseconds = (name == "ring" ? ring : name == "phold" ? phold : chain)(std::stoull(arguments[2]));
  auto started = std::chrono::steady_clock::now();
  sc_start(sc_time::from_value(picoseconds));
  std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  std::printf("%llu %.9f\n", (unsigned long long)events, taken.count());
  return 0;
}
