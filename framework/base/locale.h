/* Rothe reads and writes numbers with a decimal point, whatever locale its caller has set. */
#ifndef BASE_LOCALE_H
#define BASE_LOCALE_H

#include <locale.h>

/* Gives this thread the locale "C", and returns the one to pass to leave_plain_locale. */
static inline locale_t enter_plain_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static inline void leave_plain_locale(locale_t former) {
  const locale_t plain = uselocale(former);
  if (plain != former && plain != LC_GLOBAL_LOCALE)
    freelocale(plain);
}

#endif
