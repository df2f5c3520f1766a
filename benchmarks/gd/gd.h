// A stand-in for the part of the gd graphics library that FEVS uses. It draws nothing. An image is
// the list of the calls that were made on it, and saving it prints their arguments to the file, so
// that `--against` compares them. Two programs agree if they draw the same shapes in the same order.
#ifndef GD_STAND_IN_H
#define GD_STAND_IN_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { gdMaxColors = 256 };
enum { gdDisposalUnknown, gdDisposalNone, gdDisposalRestoreBackground, gdDisposalRestorePrevious };

typedef enum { gdPixel, gdLine, gdRectangle, gdFilledRectangle, gdFilledEllipse } gdShapeKind;

typedef struct {
  gdShapeKind kind;
  int numbers[4], color;
} gdShape;

typedef struct {
  int sx, sy, colorsTotal, palette[gdMaxColors][3];
  size_t count, room;
  gdShape *shapes;
} gdImage, *gdImagePtr;

#define gdImageSX(image) ((image)->sx)
#define gdImageSY(image) ((image)->sy)

static inline gdImagePtr gdImageCreate(int sx, int sy) {
  gdImagePtr image = calloc(1, sizeof *image);
  if (!image) return NULL;
  image->sx = sx;
  image->sy = sy;
  return image;
}

static inline void gdImageDestroy(gdImagePtr image) {
  free(image->shapes);
  free(image);
}

static inline int gdImageColorAllocate(gdImagePtr image, int red, int green, int blue) {
  if (image->colorsTotal == gdMaxColors) return -1;
  int *color = image->palette[image->colorsTotal];
  color[0] = red;
  color[1] = green;
  color[2] = blue;
  return image->colorsTotal++;
}

static inline void gdImagePaletteCopy(gdImagePtr to, gdImagePtr from) {
  memcpy(to->palette, from->palette, sizeof to->palette);
  to->colorsTotal = from->colorsTotal;
}

static inline void gdDraw(gdImagePtr image, gdShape shape) {
  if (image->count == image->room) {
    image->room = 2 * image->room + 16;
    image->shapes = realloc(image->shapes, image->room * sizeof shape);
    if (!image->shapes) abort();
  }
  image->shapes[image->count++] = shape;
}

static inline void gdImageSetPixel(gdImagePtr image, int x, int y, int color) {
  gdDraw(image, (gdShape){gdPixel, {x, y, x, y}, color});
}

static inline void gdImageLine(gdImagePtr image, int x1, int y1, int x2, int y2, int color) {
  gdDraw(image, (gdShape){gdLine, {x1, y1, x2, y2}, color});
}

static inline void gdImageRectangle(gdImagePtr image, int x1, int y1, int x2, int y2, int color) {
  gdDraw(image, (gdShape){gdRectangle, {x1, y1, x2, y2}, color});
}

static inline void gdImageFilledRectangle(gdImagePtr image, int x1, int y1, int x2, int y2, int color) {
  gdDraw(image, (gdShape){gdFilledRectangle, {x1, y1, x2, y2}, color});
}

static inline void gdImageFilledEllipse(gdImagePtr image, int x, int y, int width, int height, int color) {
  gdDraw(image, (gdShape){gdFilledEllipse, {x, y, width, height}, color});
}

static inline void gdImageGif(gdImagePtr image, FILE *file) {
  fprintf(file, "image of %d by %d\n", image->sx, image->sy);
  for (size_t i = 0; i < image->count; i++) {
    const gdShape *shape = &image->shapes[i];
    const int *at = shape->numbers;
    fprintf(file, "shape %d at %d %d %d %d", shape->kind, at[0], at[1], at[2], at[3]);
    if (shape->color < 0 || shape->color >= image->colorsTotal) {
      fprintf(file, " in no color\n");
    } else {
      const int *color = image->palette[shape->color];
      fprintf(file, " in color %d %d %d\n", color[0], color[1], color[2]);
    }
  }
}

static inline void gdImagePng(gdImagePtr image, FILE *file) { gdImageGif(image, file); }

static inline void gdImageGifAnimBegin(gdImagePtr image, FILE *file, int globalPalette, int loops) {
  (void)globalPalette;
  fprintf(file, "film of %d by %d, with %d loops\n", image->sx, image->sy, loops);
}

// The arguments that only choose how a frame is encoded are no output.
static inline void gdImageGifAnimAdd(gdImagePtr image, FILE *file, int localPalette, int left, int top,
                                     int delay, int disposal, gdImagePtr previous) {
  (void)localPalette;
  (void)previous;
  fprintf(file, "frame at %d %d for %d, with disposal %d\n", left, top, delay, disposal);
  gdImageGif(image, file);
}

static inline void gdImageGifAnimEnd(FILE *file) { fprintf(file, "end\n"); }

#endif
