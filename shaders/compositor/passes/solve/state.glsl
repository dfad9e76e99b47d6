// Where things are in the vec4s that solve.glsl writes; see arcolor/compositor/passes/solve.py. The coefficients and the field
// come first.
const int SIGNATURE = 4, SIGNATURE_SHARES = 32;
const int SIGNATURE_AT = COEFFICIENTS + FIELD;  // The signature of the frames that the map fits.
const int SOURCE_COLOUR = SIGNATURE_AT + SIGNATURE;
const int STATUS = SOURCE_COLOUR + 1;  // Whether the map is known, its confidence, a scene change that stands, and frames since it.
const int PACE = STATUS + 1;     // Whether this frame gave anything to go by, and its scene change.
const int CHUNK = 8, STATE = (PACE / CHUNK + 1) * CHUNK;
