// Transparent black. Unlike glClear, it keeps to the viewport.
out vec4 texel;

void main() {
    texel = vec4(0.0);
}
