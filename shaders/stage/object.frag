// glTF's metallic-roughness material, as premultiplied linear radiance.
#include "stage/base_colour.glsl"
#include "stage/reflection.glsl"
#include "stage/soft_shadow.glsl"

uniform vec3 eye, window_glass, emissive, flare;
uniform vec4 finish;  // Specular, roughness and metallic; or with GLOSSY, the specular colour and the glossiness.
uniform float normal_scale, occlusion_strength;
#ifdef FINISH_MAP
MAP(finish)
#endif
#ifdef NORMAL_MAP
MAP(normal)
centroid in vec4 given_tangent;
in vec3 point_at_centre;
#endif
#ifdef OCCLUSION_MAP
MAP(occlusion)
#endif
#ifdef EMISSIVE_MAP
MAP(emissive)
#endif

centroid in vec3 point;
centroid in vec3 surface;
centroid in vec4 ambient;  // Irradiance from all but the sun, and how much of the surroundings is in view.
centroid in float sun_seen;  // Of a broad light, which is shaded at the vertices.

out vec4 radiance;

struct Lobes {
    vec3 diffuse, head_on;  // The second is the specular reflectance there,
    float grazing;          // and this along the surface.
    float roughness;
};

Lobes lobes(vec3 base) {
    vec4 given = finish;
#ifdef FINISH_MAP
    vec4 texel = texture(finish_map, UV(finish));
#ifndef GLOSSY
    texel.r = 1.0;
#endif
    given *= texel;
#endif
#ifdef GLOSSY
    float most = max(max(given.r, given.g), given.b);
    return Lobes(base * (1.0 - most), given.rgb, min(25.0 * most, 1.0), 1.0 - given.a);
#else
    return Lobes(base * (1.0 - given.b), mix(vec3(0.04 * given.r), base, given.b), max(given.r, given.b), given.g);
#endif
}

// Where the file has no tangents, they come from the texture's slopes on the screen. Green is against v.
vec3 bumped(vec3 normal) {
#ifdef NORMAL_MAP
    vec2 uv = UV(normal), right = dFdx(uv), down = dFdy(uv);
    vec3 to_right = dFdx(point_at_centre), to_down = dFdy(point_at_centre);
    float hand = sign(right.x * down.y - right.y * down.x);
    bool is_given = dot(given_tangent.xyz, given_tangent.xyz) > 1e-6;
    vec3 along_u = is_given ? given_tangent.xyz : hand * (to_right * down.y - to_down * right.y);
    vec3 against_v = hand * (to_right * down.x - to_down * right.x);
    vec3 tangent = along_u - normal * dot(along_u, normal), bump = texture(normal_map, uv).xyz * 2.0 - 1.0;
    tangent /= max(length(tangent), 1e-20);
    vec3 bitangent = cross(normal, tangent);
    bitangent *= sign(is_given ? given_tangent.w : dot(bitangent, against_v));
    normal = normalize(normal_scale * (bump.x * tangent + bump.y * bitangent) + max(bump.z, 1e-3) * normal);
#endif
    return normal;
}

// GGX (Walter et al. 2007), widened by the sun's size, with the visibility of Kelemen and Szirmay-Kalos 2001. Times pi.
float highlight(vec3 normal, vec3 to_eye, float roughness) {
    vec3 between = light_axes[2] + to_eye;
    float length2 = max(dot(between, between), 0.05), width = roughness * roughness + 0.5 * sun_radius + 0.01;
    float cosine = dot(normal, between), off = 1.0 + min(cosine * cosine / length2, 1.0) * (width * width - 1.0);
    return width * width / (off * off * length2);
}

// The mean over the sun's disc, of which a part may be below the surface's horizon.
float sun_cosine(vec3 normal) {
    float cosine = dot(normal, light_axes[2]), rim = 0.7 * sun_radius + 1e-4, risen = clamp(cosine + rim, 0.0, 2.0 * rim);
    return max(cosine, risen * risen / (4.0 * rim));
}

float sun_visibility(vec3 normal) {
#ifdef SHARP_SHADOWS
    return 1.0 - sun_hidden_from_object(point, normal, 12);
#else
    return sun_seen;
#endif
}

void main() {
    vec4 base = base_colour();
    vec3 to_eye = normalize(eye - point), smooth_normal = normalize(surface), normal = bumped(smooth_normal);
    vec4 around = ambient;
#ifdef TWO_SIDED
    if (!gl_FrontFacing) {
        normal = -normal;
        around = vec4(sky_at(normal, DULLEST), 1.0);
    }
#endif
#ifdef NORMAL_MAP
    if (gl_FrontFacing) around.rgb *= (sky_at(normal, DULLEST) + 0.1) / (sky_at(smooth_normal, DULLEST) + 0.1);
#endif
#ifdef OCCLUSION_MAP
    around *= mix(1.0, texture(occlusion_map, UV(occlusion)).r, occlusion_strength);
#endif

    Lobes material = lobes(base.rgb);
    float rough = material.roughness, facing = dot(normal, to_eye), edge = 1.0 - clamp(facing, 0.0, 1.0);
    vec3 along = max(vec3(material.grazing * (1.0 - rough)), material.head_on);
    vec3 fresnel = mix(material.head_on, along, pow(edge, 5.0));  // Schlick 1994.
    vec3 mirrored = mix(around.rgb, reflection(point, 2.0 * facing * normal - to_eye, rough), around.a * (1.0 - rough * rough));
    vec3 sunlit = sun * sun_cosine(normal) * sun_visibility(smooth_normal);
    vec3 specular = fresnel * mirrored + material.head_on * sunlit * highlight(normal, to_eye, rough);
    vec3 colour = window_glass * ((1.0 - fresnel) * material.diffuse * (around.rgb + sunlit) + specular);

#ifdef EMISSIVE_MAP
    colour += emissive * texture(emissive_map, UV(emissive)).rgb;
#else
    colour += emissive;
#endif
    colour = max(colour, flare);
#ifdef UNLIT
    colour = base.rgb;
#endif
    radiance = vec4(colour, 1.0) * base.a;
#ifdef MASK
    if (base.a == 0.0) discard;  // Last, since derivatives are undefined after it.
#endif
}
