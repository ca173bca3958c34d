#include "input/table/stamps.h"

#include "input/table/records.h"
#include <math.h>
#include <string.h>

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };

/* ---- The pieces. Each moves *c on if it is there, and tells whether it was. ---- */

static void skip_blanks(const char **c) {
  while (is_blank(**c))
    ++*c;
}

static int count_digits(const char *c) {
  int count = 0;
  while (g_ascii_isdigit(c[count]))
    count++;
  return count;
}

static bool take_digits(const char **c, int most, int *value) {
  const char *start = *c;
  for (*value = 0; *c - start < most && g_ascii_isdigit(**c); ++*c)
    *value = 10 * *value + (**c - '0');
  return *c > start;
}

static bool take(const char **c, const char *word) {
  if (g_ascii_tolower(**c) != *word || g_ascii_strncasecmp(*c, word, strlen(word)) != 0)
    return false;
  *c += strlen(word);
  return true;
}

static double take_fraction(const char **c) {
  double numerator = 0, denominator = 1;
  for (; g_ascii_isdigit(**c); ++*c)
    if (denominator < 1 / DBL_EPSILON) {
      numerator = 10 * numerator + (**c - '0');
      denominator *= 10;
    }
  return numerator / denominator;
}

static size_t word_length(const char *c) {
  size_t length = 0;
  while (g_ascii_isalpha(c[length]) || (guchar)c[length] >= 0x80)
    length++;
  return length;
}

/* Whether the word starts one of the names, which are parted by blanks. */
static bool abbreviates(const char *word, size_t length, const char *names) {
  for (const char *name = names; name; name = strchr(name + 1, ' '))
    if (g_ascii_strncasecmp(word, name + (*name == ' '), length) == 0)
      return true;
  return false;
}

/* In English, German, French, Spanish, Italian, Dutch and Portuguese, by three letters or more. */
static bool take_month(const char **c, int *month) {
  static const char *const names[] = {
      "january januar jänner janvier enero gennaio januari janeiro",
      "february februar février febrero febbraio februari fevereiro",
      "march märz mrz mars marzo maart mrt março",
      "april avril abril aprile",
      "may mai mayo maggio mei maio",
      "june juni juin junio giugno junho",
      "july juli juillet julio luglio julho",
      "august août agosto augustus",
      "september septembre septiembre settembre setembro",
      "october oktober octobre octubre ottobre outubro",
      "november novembre noviembre novembro",
      "december dezember décembre diciembre dicembre dezembro"};
  const size_t length = word_length(*c);
  int matches = 0, found = 0;
  for (int k = 0; length >= 3 && k < (int)G_N_ELEMENTS(names); k++)
    if (abbreviates(*c, length, names[k])) {
      found = k + 1;
      matches++;
    }
  if (matches != 1)
    return false;
  *month = found;
  *c += length;
  return true;
}

static bool take_weekday(const char **c) {
  const size_t length = word_length(*c);
  const bool found =
      length >= 2 && abbreviates(*c, length,
                                 "monday tuesday wednesday thursday friday saturday sunday montag "
                                 "dienstag mittwoch donnerstag freitag samstag sonntag");
  *c += found ? length : 0;
  return found;
}

static bool take_zone_name(const char **c, int *offset) {
  static const struct {
    const char *name;
    int hours;
  } zones[] = {{"Z", 0},    {"UTC", 0},  {"UT", 0},    {"GMT", 0},   {"WET", 0},   {"WEST", 1},
               {"BST", 1},  {"CET", 1},  {"MEZ", 1},   {"CEST", 2},  {"MESZ", 2},  {"EET", 2},
               {"EEST", 3}, {"JST", 9},  {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13},
               {"EDT", -4}, {"EST", -5}, {"CDT", -5},  {"CST", -6},  {"MDT", -6},  {"MST", -7},
               {"PDT", -7}, {"PST", -8}, {"AKDT", -8}, {"AKST", -9}, {"HST", -10}};
  const size_t length = word_length(*c);
  for (size_t k = 0; length > 0 && k < G_N_ELEMENTS(zones); k++)
    if (strlen(zones[k].name) == length && g_ascii_strncasecmp(*c, zones[k].name, length) == 0) {
      *offset = zones[k].hours * HOUR;
      *c += length;
      return true;
    }
  return false;
}

/* Z, +01:00, -0500, +1, UTC, GMT+2, CEST. */
static bool take_zone(const char **c, stamp *result) {
  enum { FARTHEST = 14 };
  skip_blanks(c);
  bool found = take_zone_name(c, &result->offset);
  const char *sign = *c, *next = sign + (*sign == '+' || *sign == '-');
  int hours = 0, minutes = 0;
  if (next > sign && take_digits(&next, count_digits(next) == 3 ? 1 : 2, &hours)) {
    next += *next == ':';
    take_digits(&next, 2, &minutes);
    if (hours <= FARTHEST && minutes < 60) {
      result->offset += (*sign == '-' ? -1 : 1) * (hours * HOUR + minutes * MINUTE);
      *c = next;
      found = true;
    }
  }
  result->zoned |= found;
  return found;
}

typedef struct time_of_day {
  int hour, minute;
  double second;
  char half; /* 'a' or 'p' on a 12-hour clock */
} time_of_day;

static bool take_half(const char **c, time_of_day *time) {
  skip_blanks(c);
  const char *next = *c;
  const char half = g_ascii_tolower(*next);
  if (half != 'a' && half != 'p')
    return false;
  next += 1 + (next[1] == '.');
  skip_blanks(&next);
  if (take(&next, "m"))
    take(&next, ".");
  if (g_ascii_isalpha(*next) && !is_blank(next[-1]))
    return false;
  time->half = half;
  *c = next;
  return true;
}

static bool take_second(const char **c, time_of_day *time) {
  int whole = 0;
  if (!take_digits(c, 2, &whole))
    return false;
  time->second = whole;
  if ((**c == '.' || **c == ',') && g_ascii_isdigit((*c)[1])) {
    ++*c;
    time->second += take_fraction(c);
  }
  return true;
}

/* H:MM and H:MM:SS. If `bare`, also H, H M S, HMM and HHMMSS. */
static bool take_clock(const char **c, bool bare, time_of_day *time) {
  enum { LONGEST_HOURS = 6 }; /* of a time that has elapsed */
  const int digits = count_digits(*c);
  const char parting = (*c)[digits];
  if (digits == 0 || digits > LONGEST_HOURS || (parting != ':' && !bare))
    return false;
  if (parting != ':' && digits > 2) {
    take_digits(c, 2 - digits % 2, &time->hour);
    take_digits(c, 2, &time->minute);
    take_second(c, time);
    return true;
  }
  take_digits(c, digits, &time->hour);
  if ((parting != ':' && parting != ' ') || !g_ascii_isdigit((*c)[1]))
    return parting != ':';
  ++*c;
  take_digits(c, 2, &time->minute);
  if (**c == parting && g_ascii_isdigit((*c)[1])) {
    ++*c;
    take_second(c, time);
  }
  return !g_ascii_isdigit(**c);
}

/* A day may end at 24:00, and a minute may have a leap second. */
static bool set_time(time_of_day time, stamp *result) {
  if (time.half && time.hour > 12)
    return false;
  if (time.half)
    time.hour = time.hour % 12 + (time.half == 'p' ? 12 : 0);
  result->seconds = (double)time.hour * HOUR + time.minute * MINUTE + time.second;
  return time.minute < 60 && time.second < 61 && (!result->dated || result->seconds <= DAY);
}

/* Years of two digits are those of POSIX, 1969 to 2068. */
static int day_number(int year, int month, int day) {
  enum { FIRST_SHORT_YEAR = 69 };
  year += year >= 100 ? 0 : year >= FIRST_SHORT_YEAR ? 1900 : 2000;
  if (month > 12 || day > 31 || !g_date_valid_dmy(day, month, year))
    return 0;
  GDate date;
  g_date_clear(&date, 1);
  g_date_set_dmy(&date, day, month, year);
  return (int)g_date_get_julian(&date);
}

static bool set_day(int day, stamp *result) {
  for (int order = 0; order < DATE_ORDERS; order++)
    result->days[order] = day;
  return day > 0;
}

/* ---- Without a format ---- */

typedef struct date_parts {
  int count, values[3], digits[3];
  int month;    /* if it is given by name */
  char parting; /* between the numbers, or '?' if that varies */
} date_parts;

static bool is_whole(const date_parts *date) { return date->count + (date->month > 0) == 3; }

static bool set_named_date(const date_parts *date, stamp *result) {
  const int *values = date->values, *digits = date->digits;
  if (date->count == 1 && digits[0] == 4)
    return set_day(day_number(values[0], date->month, 1), result);
  const int year = digits[0] == 4 ? 0 : 1;
  return date->count == 2 && digits[year] % 2 == 0 && digits[1 - year] <= 2 &&
         set_day(day_number(values[year], date->month, values[1 - year]), result);
}

/* With points between them the day comes first, wherever that is the custom. */
static bool set_date(const date_parts *date, bool joined, stamp *result) {
  const int *values = date->values, *digits = date->digits;
  if (date->month)
    return set_named_date(date, result);
  if (date->count == 2 && digits[0] == 4 && digits[1] == 2 && date->parting == '-')
    return set_day(day_number(values[0], values[1], 1), result);
  if (date->count < 3 || digits[1] > 2 || date->parting == '?' || (date->parting == ' ' && !joined))
    return false;
  if (digits[0] == 4)
    return digits[2] <= 2 && set_day(day_number(values[0], values[1], values[2]), result);
  if (digits[0] > 2 || digits[2] % 2 != 0)
    return false;
  result->days[DAY_FIRST] = day_number(values[2], values[1], values[0]);
  if (date->parting != '.')
    result->days[MONTH_FIRST] = day_number(values[2], values[0], values[1]);
  if (date->parting != '.' && digits[0] == 2 && digits[2] == 2)
    result->days[YEAR_FIRST] = day_number(values[0], values[1], values[2]);
  return result->days[DAY_FIRST] || result->days[MONTH_FIRST] || result->days[YEAR_FIRST];
}

/* YYYYMMDD, which the time may follow at once. Other years are more likely plain numbers. */
static bool take_compact_date(const char **c, date_parts *date) {
  enum { EARLIEST = 1800, LATEST = 2199 };
  if (count_digits(*c) < 8 || count_digits(*c) % 2 != 0)
    return false;
  *date = (date_parts){.count = 3, .digits = {4, 2, 2}, .parting = '-'};
  for (int k = 0; k < 3; k++)
    take_digits(c, date->digits[k], &date->values[k]);
  take(c, ":");
  return date->values[0] >= EARLIEST && date->values[0] <= LATEST;
}

static bool take_date_part(const char **c, date_parts *date) {
  const int digits = count_digits(*c);
  if (digits == 0)
    return !date->month && take_month(c, &date->month);
  if (digits > 4)
    return date->count == 0 && !date->month && take_compact_date(c, date);
  date->digits[date->count] = digits;
  take_digits(c, digits, &date->values[date->count++]);
  const bool eastern = take(c, "年") || take(c, "月") || take(c, "日");
  const char parting = eastern ? '-' : **c;
  if (!is_whole(date) && parting)
    date->parting = date->count == 1 || date->parting == parting ? parting : '?';
  (void)(take(c, "st") || take(c, "nd") || take(c, "rd") || take(c, "th") || take(c, " de "));
  return true;
}

static void skip_punctuation(const char **c) {
  while (is_blank(**c) || (**c && strchr(",-/._", **c)))
    ++*c;
}

/* What may follow the digits of a time. */
static void take_time_suffixes(const char **c, time_of_day *time, stamp *result) {
  (void)(take_half(c, time) || take(c, "uhr"));
  take_zone(c, result);
}

bool read_stamp(const char *text, bool joined, stamp *result) {
  date_parts date = {0};
  time_of_day time = {0};
  const char *c = text;
  *result = (stamp){0};
  if (!take_weekday(&c) && !g_ascii_isalnum(*c))
    return false;
  for (skip_punctuation(&c); *c; skip_punctuation(&c)) {
    const bool whole = is_whole(&date), compact = whole && count_digits(text) >= 8;
    const bool marked = whole && (take(&c, "t") || take(&c, "at "));
    const bool clock = whole || (c[count_digits(c)] == ':' && count_digits(c) < 8);
    if (clock && !result->timed && g_ascii_isdigit(*c)) {
      result->timed = true;
      const char *after = c + count_digits(c);
      const bool hour = take_half(&after, &(time_of_day){0}); /* as in 1 PM */
      if (!take_clock(&c, whole && (joined || marked || hour || (compact && !is_blank(c[-1]))),
                      &time))
        return false;
      take_time_suffixes(&c, &time, result);
    } else if (whole ? result->zoned || !take_zone(&c, result) : !take_date_part(&c, &date)) {
      return false;
    }
  }
  result->dated = date.count > 0 || date.month;
  return (result->dated ? set_date(&date, joined, result) : result->timed && set_day(1, result)) &&
         set_time(time, result);
}

/* ---- By a format ---- */

typedef struct formatted {
  const char *c;
  int year, month, day, day_of_year;
  time_of_day time;
  stamp *result;
} formatted;

static const char *expansion_of(char conversion) {
  return conversion == 'F'   ? "%Y-%m-%d"
         : conversion == 'D' ? "%m/%d/%y"
         : conversion == 'T' ? "%H:%M:%S"
         : conversion == 'R' ? "%H:%M"
                             : NULL;
}

const char *unknown_conversion(const char *format) {
  for (const char *c = strchr(format, '%'); c; c = strchr(c + 2, '%'))
    if (!c[1] || !strchr("YymdebBhjaAHIklMSfpzZsFDTR%", c[1]))
      return c;
  return NULL;
}

static bool take_epoch_seconds(formatted *self) {
  enum { MOST_DAYS = 700000 }; /* on either side of 1970, within GLib's calendar */
  char *end = NULL;
  const double seconds = g_ascii_strtod(self->c, &end), days = floor(seconds / DAY);
  if (end == self->c || !(fabs(days) < MOST_DAYS))
    return false;
  const double rest = seconds - days * DAY;
  *self = (formatted){end, 1970, 1, 1, 1 + (int)days, .result = self->result};
  self->time = (time_of_day){(int)rest / HOUR, (int)rest % HOUR / MINUTE, fmod(rest, MINUTE), 0};
  self->day = 0; /* any number of days may follow */
  return self->result->dated = self->result->timed = self->result->zoned = true;
}

/* Loggers write 00:30 as 30 and 01:00 as 100, so in %H%M the minutes are the last digits. */
static bool take_hour(formatted *self, const char *rest) {
  const int digits = count_digits(self->c);
  const int later = g_str_has_prefix(rest, "%M%S") ? 4 : g_str_has_prefix(rest, "%M") ? 2 : 0;
  self->result->timed = true;
  take_digits(&self->c,
              later                 ? MIN(digits - later, 2)
              : self->result->dated ? 2
                                    : 6,
              &self->time.hour);
  return digits > 0;
}

static bool take_time_field(formatted *self, char conversion, const char *rest) {
  if (strchr("HIkl", conversion))
    return take_hour(self, rest);
  self->result->timed |= conversion == 'M' || conversion == 'S';
  switch (conversion) {
  case 'M':
    return take_digits(&self->c, 2, &self->time.minute);
  case 'S':
    if (!g_str_has_prefix(rest + (*rest != '\0'), "%f"))
      return take_second(&self->c, &self->time);
    int whole = 0;
    const bool found = take_digits(&self->c, 2, &whole);
    self->time.second = whole;
    return found;
  case 'f':
    self->time.second += take_fraction(&self->c);
    return true;
  case 'p':
    return take_half(&self->c, &self->time);
  case 's':
    return take_epoch_seconds(self);
  default:
    return take_zone(&self->c, self->result);
  }
}

static bool take_date_field(formatted *self, char conversion) {
  self->result->dated = true;
  switch (conversion) {
  case 'Y':
    return count_digits(self->c) >= 4 && take_digits(&self->c, 4, &self->year);
  case 'y':
    return take_digits(&self->c, 2, &self->year);
  case 'm':
    return take_digits(&self->c, 2, &self->month);
  case 'd':
  case 'e':
    return take_digits(&self->c, 2, &self->day) && self->day > 0;
  case 'j':
    return take_digits(&self->c, 3, &self->day_of_year) && self->day_of_year > 0;
  case 'a':
  case 'A':
    self->c += word_length(self->c);
    return true;
  default:
    return take_month(&self->c, &self->month);
  }
}

static bool is_of_date(char conversion) { return strchr("YymdebBhjaAFD", conversion); }

/* Spreadsheets leave out the time at midnight, and seconds that are 0. */
static bool may_be_left_out(const formatted *self, const char *format) {
  for (const char *c = strchr(format, '%'); c; c = strchr(c + 2, '%'))
    if (is_of_date(c[1]) || (self->result->timed ? !strchr("Sf", c[1]) : !self->result->dated))
      return false;
  return true;
}

static bool follow_format(formatted *self, const char *format) {
  for (const char *f = format; *f; f++) {
    const char *before = self->c;
    skip_blanks(&self->c);
    if (!*self->c)
      return may_be_left_out(self, f);
    if (is_blank(*f))
      continue;
    if (*f != '%' || *++f == '%') {
      if (g_ascii_tolower(*self->c++) != g_ascii_tolower(*f))
        return false;
    } else if (expansion_of(*f) ? !follow_format(self, expansion_of(*f))
               : is_of_date(*f) ? !take_date_field(self, *f)
                                : !take_time_field(self, *f, f + 1)) {
      self->c = before;
      return false;
    }
  }
  return true;
}

static int formatted_day(const formatted *self) {
  const int new_year = day_number(self->year, 1, 1), day = new_year + self->day_of_year - 1;
  if (self->day == 0)
    return day;
  if (self->day_of_year == 0)
    return day_number(self->year, self->month, self->day);
  return new_year > 0 && day <= day_number(self->year, 12, 31) ? day : 0;
}

bool read_formatted_stamp(const char *text, const char *format, int year, stamp *result) {
  formatted self = {text, year, .month = 1, .day = 1, .result = result};
  *result = (stamp){0};
  if (!follow_format(&self, format))
    return false;
  if (!result->timed && (is_blank(*self.c) || *self.c == 'T')) {
    skip_blanks(&self.c);
    take(&self.c, "t");
    result->timed = take_clock(&self.c, false, &self.time);
  } else if (self.time.second == 0 && take(&self.c, ":") && !take_second(&self.c, &self.time)) {
    return false;
  }
  take_time_suffixes(&self.c, &self.time, result);
  return !*self.c && (result->dated || result->timed) &&
         set_day(result->dated ? formatted_day(&self) : 1, result) && set_time(self.time, result);
}

double seconds_between(const stamp *origin, const stamp *end, date_order order) {
  return (double)(end->days[order] - origin->days[order]) * DAY + (origin->offset - end->offset) +
         (end->seconds - origin->seconds);
}
