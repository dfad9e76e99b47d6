// A camera's response, for the kernels that evaluate it. response.py describes the model.
#pragma once

#include "call.h"

enum { GAINS = 0, MIXES = 3, SHOULDER = 9, CONTRAST, LIFT, SATURATION, BLACK, WHITE, SHAPE };
enum { TERMS = 6 };

typedef struct {
    float matrix[3][3];
    float shoulder, contrast, lift, saturation, black, white;
    float quadratic[3][TERMS];
} Response;

// Makes a response from the shape's parameters. Its quadratic is zero.
Response response_of(const double parameters[SHAPE]);

// Applies the response to one colour, and gives the quadratic's terms. `jacobian` may be NULL.
void respond(const Response *response, const float srgb[3], float shown[3], float terms[TERMS],
             float jacobian[3][SHAPE]);
