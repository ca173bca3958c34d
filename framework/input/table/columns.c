#include "input/table/columns.h"

#include "input/table/numbers.h"
#include <string.h>

enum { LONGEST_STAMP = 128 };

span argument_text(const record *row, const columns *chosen) {
  span all = cell_at(row, chosen->argument[0]);
  for (int k = 1; k < chosen->count; k++) {
    const span cell = cell_at(row, chosen->argument[k]);
    all = (span){MIN(all.start, cell.start), MAX(all.end, cell.end)};
  }
  return all;
}

/* Joins cells by blanks. False if one is empty, since those after it would take its meaning. */
static bool join(int count, const span *cells, char text[LONGEST_STAMP]) {
  char *out = text;
  for (int k = 0; k < count; k++) {
    const size_t length = cells[k].end - cells[k].start;
    if (length == 0 || length >= (size_t)(text + LONGEST_STAMP - out))
      return false;
    out = (char *)memcpy(out, cells[k].start, length) + length;
    *out++ = k + 1 < count ? ' ' : '\0';
  }
  return count > 0;
}

bool read_row_stamp(const table_source *source, const record *row, const columns *chosen,
                    stamp *result) {
  const char *format = source->options->format;
  span cells[MOST_ARGUMENT_COLUMNS];
  char text[LONGEST_STAMP];
  for (int k = 0; k < chosen->count; k++)
    cells[k] = cell_at(row, chosen->argument[k]);
  return join(chosen->count, cells, text) &&
         (format ? read_formatted_stamp(text, format, source->year, result)
                 : read_stamp(text, chosen->count > 1, result));
}

bool is_time_of_day(span cell) {
  char text[LONGEST_STAMP];
  stamp time;
  return join(1, &cell, text) && read_stamp(text, false, &time) && !time.dated;
}

bool has_argument(const table_source *source, const record *row, const dialect *style,
                  const columns *chosen) {
  stamp ignored;
  return chosen->stamps ? read_row_stamp(source, row, chosen, &ignored)
                        : is_number(cell_at(row, chosen->argument[0]), style);
}

bool classify_argument(const table_source *source, const record *row, const dialect *style,
                       columns *chosen) {
  chosen->stamps = source->options->format || chosen->count > 1 ||
                   !is_number(cell_at(row, chosen->argument[0]), style);
  return has_argument(source, row, style, chosen);
}

/* The longest run of cells from `first` that is one stamp. Numbers join it only by a format, or as
   the day and year beside the name of a month. */
static bool guess_stamp(const table_source *source, const record *row, const dialect *style,
                        int first, columns *guess) {
  enum { DATE_WORDS = 3 };
  columns trial = {.stamps = true};
  stamp found = {0};
  guess->count = 0;
  for (int column = first; trial.count < MOST_ARGUMENT_COLUMNS; column++) {
    const span cell = cell_at(row, column);
    const bool in_words =
        style->separator == ' ' && !found.dated && !found.timed && trial.count < DATE_WORDS;
    const bool numeric = is_number(cell, style);
    if (is_empty(cell) || (numeric && !source->options->format && !in_words && column > first))
      break;
    trial.argument[trial.count++] = column;
    const bool bare = numeric && !source->options->format &&
                      is_number(cell_at(row, MAX(column - 1, first)), style);
    stamp longer;
    if (!bare && read_row_stamp(source, row, &trial, &longer)) {
      *guess = trial;
      found = longer;
    }
  }
  return guess->count > 0;
}

static int next_filled(const record *row, int after) {
  int column = after + 1;
  while (column < (int)row->cells->len && is_empty(cell_at(row, column)))
    column++;
  return column;
}

/* Words may stand before a number. Something that merely starts like one would be a number that is
   misspelt or wrongly divided, unless it is a name in the first column. */
static int next_number(const record *row, const dialect *style, int after) {
  for (int column = after + 1; column < (int)row->cells->len; column++) {
    const span cell = cell_at(row, column);
    if (is_number(cell, style))
      return column;
    if (column > 0 && !is_empty(cell) && (looks_numeric(cell) || says_missing(cell)))
      break;
  }
  return -1;
}

bool guess_columns(const table_source *source, const record *row, const dialect *style,
                   columns *guess) {
  const int first = next_filled(row, -1), second = next_filled(row, first);
  const bool plain = !source->options->format && is_number(cell_at(row, first), style) &&
                     is_number(cell_at(row, second), style);
  for (int column = first; !plain && column < (int)row->cells->len; column++)
    if (guess_stamp(source, row, style, column, guess)) {
      guess->value = next_number(row, style, guess->argument[guess->count - 1]);
      for (int before = column - 1; guess->value < 0 && before >= 0; before--)
        guess->value = is_number(cell_at(row, before), style) ? before : -1;
      return guess->value >= 0;
    }
  *guess = (columns){.count = 1, .argument = {next_number(row, style, -1)}};
  guess->value = guess->argument[0] < 0 ? -1 : next_number(row, style, guess->argument[0]);
  return !source->options->format && guess->value >= 0;
}
