/* What all plugins share: the descriptor, options, and the services of the host.

   A plugin is one shared object that exports one descriptor named `rothe_plugin_entry`. Structures
   that start with their size, and descriptors, only ever grow at the end; whoever copies one sets
   the size of the copy. Others keep their size. The host calls a plugin from one thread at a time.
 */
#ifndef ROTHE_PLUGIN_H
#define ROTHE_PLUGIN_H

#include <rothe/status.h>
#include <stdbool.h>
#include <stddef.h>

/* A host loads plugins of its own version, and of its own or an earlier revision. */
#define ROTHE_SDK_VERSION 1
#define ROTHE_SDK_REVISION 1 /* rises with each release that adds to the interface */

typedef enum rothe_kind {
  ROTHE_INTEGRATOR,
  ROTHE_CONTROLLER,
  ROTHE_ESTIMATOR,
  ROTHE_MARKER,
  ROTHE_REFINER,
  ROTHE_TRANSFER,
  ROTHE_SOLVER,
  ROTHE_PRECONDITIONER,
  ROTHE_OUTPUT
} rothe_kind;

/* Properties of a run that a plugin may be unable to serve. */
enum rothe_trait {
  ROTHE_NONLINEAR = 1 << 0,        /* J or M depends on the fields */
  ROTHE_VARYING_OPERATOR = 1 << 1, /* J depends on time */
  ROTHE_VARYING_DATA = 1 << 2,     /* F depends on time, if only through boundary values */
  ROTHE_VARYING_MASS = 1 << 3,     /* M depends on time or on the fields */
  ROTHE_SINGULAR_MASS = 1 << 4,    /* M has zero rows besides those of given boundary values */
  ROTHE_UNSYMMETRIC = 1 << 5,      /* M or J is not symmetric */
  ROTHE_COMPLEX_SHIFTS = 1 << 6,   /* the integrator solves with complex alpha */
  ROTHE_LINEAR_PART = 1 << 7,      /* the integrator wants the linear part of F in place of J */
  ROTHE_1D = 1 << 8,
  ROTHE_2D = 1 << 9,
  ROTHE_3D = 1 << 10,
  ROTHE_SEVERAL_FIELDS = 1 << 11,
  ROTHE_PERIODIC = 1 << 12,
  ROTHE_HIGH_DEGREE = 1 << 13,      /* the element degree is above 1 */
  ROTHE_TENSOR_CELLS = 1 << 14,     /* quadrilaterals or hexahedra */
  ROTHE_NO_DIFFUSION = 1 << 15,     /* an equation has no diffusion */
  ROTHE_LOCAL_REFINEMENT = 1 << 16, /* the refiner makes graded meshes */
  ROTHE_DISTRIBUTED = 1 << 17,      /* several MPI ranks share the run; see share.h */
  /* See space.h. A plugin of revision 0 that sees a space refuses these two without saying so. */
  ROTHE_PARTIAL_FIELDS = 1 << 18, /* a field lives in some regions only, or on a boundary */
  ROTHE_JUMPS = 1 << 19,          /* a field may jump between regions */
  /* See space.h. An estimator, solver or preconditioner of revision 0 refuses it likewise. */
  ROTHE_MIXED_DEGREES = 1 << 20 /* each cell has its own degree */
};

typedef enum rothe_option_type {
  ROTHE_NUMBER,  /* stored as double */
  ROTHE_INTEGER, /* stored as int */
  ROTHE_BOOLEAN, /* stored as bool */
  ROTHE_CHOICE,  /* stored as int: the position in `choices` */
  /* Stored as const char *, which lives as long as the plugin's state. A script's list arrives as
     "1,2", and a list of lists as "1,2;3,4". */
  ROTHE_TEXT,
  ROTHE_FUNCTION /* stored as rothe_function *, for rothe_call; null unless the script gave one */
} rothe_option_type;

/* One option. Lua tables, --set, help and the reference page all follow from this. */
typedef struct rothe_option {
  const char *name;
  rothe_option_type type;
  size_t offset;       /* of the member of the plugin's state that receives the value */
  const char *initial; /* the default, as a user would type it */
  const char *help;
  double least, most;  /* the range of a number, ignored if both are 0 */
  const char *choices; /* separated by spaces */
  void *reserved[2];   /* options come in arrays, so later members take their room from here */
} rothe_option;

/* One use of a plugin in one run. It outlives the plugin's state. */
typedef struct rothe_context rothe_context;

/* The first member of every descriptor. */
typedef struct rothe_plugin {
  int sdk_version, sdk_revision;
  size_t size; /* of the whole descriptor */
  rothe_kind kind;
  const char *name;    /* also the file's name, without .so */
  const char *summary; /* one line, for `rothe list` */
  const char *source;  /* optional: author and year */
  const char *licence; /* optional: of the code that it brings in, unless that is BSD */

  const rothe_option *options; /* optional; ends with an entry that has no name */
  unsigned refuses;            /* traits that it cannot serve; checked before the first step */
  unsigned brings;             /* traits that choosing it adds to the run */

  /* The host allocates this many zeroed bytes, fills in the options, and passes them as `self`. */
  size_t state_size;
  /* Optional. Called once, before any other operation. */
  rothe_status (*create)(void *self, rothe_context *context);
  /* Optional. Frees what the host did not allocate. Also called after `create` has failed. */
  void (*destroy)(void *self);

  void *reserved[8]; /* operations follow, so later members take their room from here */
} rothe_plugin;

/* Opens the initialiser of `.plugin` in a descriptor of type `type`. */
#define ROTHE_DESCRIBE(type, plugin_kind, plugin_name)                                             \
  .sdk_version = ROTHE_SDK_VERSION, .sdk_revision = ROTHE_SDK_REVISION, .size = sizeof(type),      \
  .kind = (plugin_kind), .name = (plugin_name)

/* The traits of the run. */
ROTHE_API unsigned rothe_traits(const rothe_context *context);

/* For `create`, where options narrow what the plugin can serve: gives ROTHE_INVALID if the run has
   one of these traits, with `reason` in the message. `rothe check` then skips such cases. */
ROTHE_API rothe_status rothe_refuse(const rothe_context *context, unsigned traits,
                                    const char *reason);

/* Tells the user something that is not an error. A repeated text is shown once. */
ROTHE_API void rothe_notice(const rothe_context *context, const char *format, ...)
    ROTHE_PRINTF(2, 3);

/* Registers part of the state as history, which checkpoints save and restore. It must hold no
   pointers. Call it from `create`. Solvers and preconditioners have no history. */
ROTHE_API void rothe_history_scalars(rothe_context *context, void *scalars, size_t bytes);

/* The same for history that a plugin has gained since it was released. A checkpoint from before
   leaves it as it is. The name must last as long as the plugin. */
ROTHE_API void rothe_history_added(rothe_context *context, const char *name, void *scalars,
                                   size_t bytes);

/* A growable array that the host frees with the plugin. */
typedef struct rothe_array {
  void *data;
  size_t count;
} rothe_array;

/* An empty array for scratch data. */
ROTHE_API rothe_array *rothe_work_array(rothe_context *context, size_t element_size);
/* An empty array that checkpoints save and restore. Call it from `create`. */
ROTHE_API rothe_array *rothe_history_array(rothe_context *context, size_t element_size);
/* Sets the count and returns `data`, which may have moved. Added elements are zero. */
ROTHE_API void *rothe_array_resize(rothe_array *array, size_t count);

/* Asks for huge pages under a new block that will be used in full, and returns it. Arrays get them
   anyway. They save page faults and address translations. */
ROTHE_API void *rothe_advise_large(void *block, size_t bytes);

/* Another plugin, opened by this one. */
typedef struct rothe_instance {
  const void *descriptor; /* of the type that belongs to its kind */
  void *self;
} rothe_instance;

/* Opens a plugin, which the host closes after this one. It gets the user's options if it is the one
   that the user chose. Gives ROTHE_INVALID if it is missing or refuses the run. */
ROTHE_API rothe_status rothe_open(rothe_context *context, rothe_kind kind, const char *name,
                                  rothe_instance *opened);

/* The name of the plugin that the user chose for this kind, or `fallback`. */
ROTHE_API const char *rothe_chosen(const rothe_context *context, rothe_kind kind,
                                   const char *fallback);

/* A function of the user's script. It lives as long as the plugin's state. */
typedef struct rothe_function rothe_function;

/* One entry of the table that such a function is called with. */
typedef struct rothe_argument {
  const char *name;
  const void *data;       /* stored like an option of this type: */
  rothe_option_type type; /* ROTHE_NUMBER, ROTHE_INTEGER or ROTHE_BOOLEAN */
  int count;              /* of the items of a list, or ROTHE_SINGLE */
} rothe_argument;

enum { ROTHE_SINGLE = -1 };

/* Calls a function with `arguments`, which end with an entry that has no name. It must return one
   value or a list of `count`, in which missing items are 0. `wanted` gives their name, their type
   (ROTHE_NUMBER or ROTHE_INTEGER) and their range. A failure ends the run before its next attempt,
   even if the caller cannot pass it on. Call it on the thread that the host called the plugin on.
 */
ROTHE_API rothe_status rothe_call(rothe_function *function, const rothe_argument *arguments,
                                  const rothe_option *wanted, void *results, int count);

#endif
