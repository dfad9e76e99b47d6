// The light map holds the ratio of the ground's light with the object to that without. It is gamma-encoded, like the
// camera's pixels, and scaled so that 1 is a whole byte with room above it.
const float UNCHANGED = 204.0 / 255.0;
