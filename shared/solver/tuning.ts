// Single figures that trade the solver's time against its results. None decides whether a schedule is valid.
// The figures of one search, which only make sense together, stand in a table at the top of its file.

// Time and threads

/** Kept back from the time limit to explain, verify and write the schedule. */
export const FINISH_SECONDS = 0.08;
export const FINISH_SECONDS_PER_FLOW = 40e-6;
/** And to build the gate lists, where the problem names devices. */
export const EXPORT_SECONDS_PER_FLOW = 100e-6;
/** Of a stage's time, where it ends with tidying. */
export const TIDYING_SHARE = 0.1;
/** Setting a stage up cannot be paused, so a large strategy stage does not begin unless it has the time. */
export const SET_UP = { largeFlows: 5000, secondsPerFlow: 30e-6 };
/** Between two reports of progress: as often as a person can read them. */
export const PROGRESS_MS = 100;
/** A search pauses this often. Each slice ends with a copy of the placement, so it is longer where that is large. */
export const SLICE = { leastMs: 20, msPerFlow: 0.004 };
/** A bound pauses this often, so that Ctrl-C takes effect. */
export const BOUND_SLICE_MS = 50;
/** Without a time limit: the moves of the first round, and the factor by which rounds grow. */
export const SEARCH_ROUNDS = { leastMoves: 2000, movesPerFlow: 40, growth: 3 };
/** Polishing gets about the time that it needs, and is left out where that is too much of the stage. */
export const POLISH = { baseMs: 250, mostFrames: 20_000, mostShare: 0.3 };
/** Between two checks whether a thread must stop. */
export const THREAD_POLL_MS = 10;
/** How long past its deadline a thread may take to hand in its last result. */
export const THREAD_GRACE_MS = 40;
/** A thread that finished its order is kept this long for the next, with HiGHS loaded. */
export const THREAD_IDLE_MS = 2000;

// Routing

/** Distance tables are dropped and rebuilt rather than grow past this many entries of two bytes. */
export const MOST_CACHED_DISTANCES = 64_000_000;
/** What a link costs a further listener's paths, as a share, where a tree has it already. */
export const REUSED_LINK_SHARE = 0.1;

// Placing

/** First fit begins this far before its last placement on a link. What lies earlier is mostly packed. */
export const LOOKBACK_FRAMES = 128;
/** Periods with a small common divisor meet so often that folding more frames than this is too much work. */
export const MOST_FOLDED_FRAMES = 4000;
/** Where periods are mixed: the waiting that a nanosecond of a full link's usable time is worth. */
export const WAIT_NS_PER_USABLE_NS = 20;
/** A flow can stack on others only once these have gathered. */
export const RESTACKING_SWEEPS = 3;
/** A link is shut to the shortest period if less than this share of that period is free. */
export const ROOM_SHARE = 0.2;
/** Most searches for a free start end sooner, and are spared the cost of a `RepeatDetector`. */
export const LEAPS_BEFORE_REPEAT_CHECK = 256;
/** The starts tried on one route: those that the ports refuse, each of which builds gate lists, and those that close a gap. */
export const PORT_TRIES = { checks: 3, gaps: 24 };

// Searching

/** One move looks at about this many frames at most, so it costs the same in any network. */
export const FRAMES_PER_SURVEY = 1500;
/** How many of a flow's earlier obstacles a new one is tried against. More would rarely find a further overlap. */
export const OBSTACLE_MERGE_TRIES = 8;
/** The exact search grows steeply with its flows. Work is counted in tightened distances, and so ends alike on any machine. */
export const EXACT = { mostFlows: 14, mostWork: 200_000 };
/** Best fit gives way to first fit while the share of time spent passes this head start plus this share of the work done. */
export const PACE = { headStart: 0.15, share: 0.45 };
/** A link's time is priced by its load to this power: at 80% of the busiest one's load it is worth 40% as much. */
export const SCARCITY_POWER = 4;
/** Where a port refuses a flow, so many others may be ejected from it. More would cost more than the flow gains. */
export const PORT_EJECTIONS = 2;
/** One flow's gain can open the way for another's. */
export const TIDYING_ROUNDS = 3;
/** Each further route and queue multiplies the pairs, so only small problems leave all of the choice to HiGHS. */
export const ILP_CHOICE = { mostRoutes: 160, leastRoutesPerFlow: 4, mostInQueues: 480 };
/** Cost per nanosecond by which a flow leans to a later start, and leaves the early ones to flows that need them. */
export const LATE_LEANING = 0.01;
/** How much more a loss in the kept strategy weighs than a shift, when a start is chosen. */
export const KEPT_STRATEGY_WEIGHT = 10;
/** Starts that cost this many temperatures more than the cheapest are too unlikely to be worth weighing. */
export const NEGLIGIBLE_TEMPERATURES = 8;

// Bounds and rejections

/** Up to this many flows, each one's routes are listed to find the links that it cannot avoid. */
export const MOST_FLOWS_TO_ROUTE = 2000;
/** Subgradient steps of the Lagrangian bound. The last is some 400 times shorter than the first. */
export const PRICE_ROUNDS = 300;
/** A bound leaves out a flow that meets more, so that none of its steps takes long. */
export const MOST_FRAMES_IN_WINDOW = 20_000;
/** Each different earliest start that a link's windows are compared for costs one pass over its flows. */
export const MOST_RELEASES = 24;
/** Finding a rejected flow's blockers takes longer in a larger problem, and the time limit must hold. */
export const EXAMINATIONS_TIMES_FLOWS = 1_000_000;
export const MOST_FLOWS_TO_EXAMINE = 100_000;
/** The advice on periods looks at the multiples of so many times. Their number can grow with each neighbour. */
export const MOST_PERIOD_STEPS = 200;

/** Where waits come last: the shares of admission's time by which its first try, and its search without waits, end. */
export const WAITS_LAST = { firstTry: 0.1, withoutWaits: 0.7 } as const;

/** The most of a round's time that goes to the overlaps of new timing. Admission needs the rest for what finds no room. */
export const RETIMING_SHARE = 0.6;
