// The light that the object reflects and gives off, as premultiplied linear radiance.
#include "stage/material.glsl"
#include "stage/reflection.glsl"
#include "stage/soft_shadow.glsl"
#ifdef ORIGINAL_NORMAL_MAP
#include "stage/original.glsl"
#endif

uniform vec3 eye, window_glass, emissive, flare;
uniform vec3 ground;  // Its reflectance around the foot.
uniform float occlusion_strength;
#ifdef OCCLUSION_MAP
MAP(occlusion)
#endif
#ifdef EMISSIVE_MAP
MAP(emissive)
#endif

centroid in vec4 ambient;  // Irradiance from all but the sun, and how much of the surroundings is in view.
centroid in float sun_seen;  // Of a broad light, which is shaded at the vertices.

layout(location = 0, index = 0) out vec4 radiance;
#ifdef GLASS
layout(location = 0, index = 1) out vec4 kept;  // Of the object's parts behind it.
#endif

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
    vec3 to_eye = normalize(eye - point), smooth_normal = normalize(surface), normal = smooth_normal;
#ifdef ORIGINAL_NORMAL_MAP
    normal = original_normal(normal, to_eye);
#endif
#ifdef ORIGINAL_COLOUR_MAP
    base.rgb *= original_colour();
#endif
    normal = bumped(normal);
    // The ambient light was found over a ground of the usual reflectance, most of which is outside the shadow.
    vec4 around = ambient;
    around.rgb = max(around.rgb + 0.65 * (ground - GROUND) * (0.5 - 0.5 * smooth_normal.z) * around.a, 0.0);
#ifdef TWO_SIDED
    if (!gl_FrontFacing) {
        normal = -normal;
        around = vec4(sky_at(normal, DULLEST), 1.0);
    }
#endif
#if defined(NORMAL_MAP) || defined(ORIGINAL_NORMAL_MAP)
    if (gl_FrontFacing) around.rgb *= (sky_at(normal, DULLEST) + 0.1) / (sky_at(smooth_normal, DULLEST) + 0.1);
#endif
#ifdef OCCLUSION_MAP
    around *= mix(1.0, texture(occlusion_map, UV(occlusion)).r, occlusion_strength);
#endif

    Lobes material = lobes(base.rgb);
    float rough = material.roughness, facing = dot(normal, to_eye);
    vec3 fresnel = fresnel_of(material, facing);
    vec3 mirrored = mix(around.rgb, reflection(point, 2.0 * facing * normal - to_eye, rough), around.a * (1.0 - rough * rough));
    vec3 sunlit = sun * sun_cosine(normal) * sun_visibility(smooth_normal);
    vec3 specular = fresnel * mirrored + material.head_on * sunlit * highlight(normal, to_eye, rough);
    vec3 diffuse = (1.0 - fresnel) * (1.0 - transmitted()) * material.diffuse * (around.rgb + sunlit);
    vec3 colour = window_glass * (diffuse + specular);

#ifdef EMISSIVE_MAP
    colour += emissive * texture(emissive_map, UV(emissive)).rgb;
#else
    colour += emissive;
#endif
    colour = max(colour, flare * (1.0 - transmitted()));
#ifdef UNLIT
    colour = base.rgb;
#endif
    radiance = vec4(colour, 1.0) * base.a;
#ifdef GLASS
    kept = vec4(mix(vec3(1.0), transmittance(material, fresnel), base.a), 0.0);
#endif
#ifdef MASK
    if (base.a == 0.0) discard;  // Last, since derivatives are undefined after it.
#endif
}
