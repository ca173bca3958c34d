/* Where the notices and the trace of a run go. */
#ifndef HOST_LISTENER_H
#define HOST_LISTENER_H

/* Either function may be null. */
typedef struct listener {
  void *data;
  void (*notice)(void *data, const char *text);
  void (*trace)(void *data, const char *line); /* one JSON object */
  int run;                                     /* its number among those of one solve */
  const char *follower;                        /* the name of a run that follows it, or null */
} listener;

/* One member of a line of the trace. */
typedef struct trace_item {
  const char *key, *words; /* without words, the value is the figure */
  double figure;
} trace_item;

#define FIGURE(key, figure)                                                                        \
  { key, NULL, (double)(figure) }
#define WORDS(key, words)                                                                          \
  { key, words, 0 }

/* Tells of one decision. The items are only evaluated if somebody listens. docs/trace.md lists the
   events. */
#define TRACE(audience, event, ...)                                                                \
  do {                                                                                             \
    if ((audience)->trace)                                                                         \
      trace_write(audience, event, (const trace_item[]){__VA_ARGS__, {0}});                        \
  } while (0)

/* `items` ends with a null key. */
void trace_write(const listener *audience, const char *event, const trace_item *items);

#endif
