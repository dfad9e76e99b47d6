// Where things are in the vec4s that solve.vert writes; see arcolor/stages/solver.py. The coefficients and the field
// come first.
const int SIGNATURE = 4;
const int SIGNED = COEFFICIENTS + FIELD;  // The signature of the frames that the map fits.
const int SUBJECT = SIGNED + SIGNATURE;
const int STATUS = SUBJECT + 1;  // Whether the map is known, its footing, an alarm that stands, and frames since it.
const int PACE = STATUS + 1;     // Whether this frame gave anything to go by, and the alarm that it was smoothed under.
const int CHUNK = 8, STATE = (PACE / CHUNK + 1) * CHUNK;
