namespace FmriBayes.Interop.FSharp

open FmriBayes.Detectors
open FmriBayes.Imaging
open FmriBayes.Models

/// Which sites are a site's neighbours.
type Neighbors =
    /// The 4 that share a side within a slice.
    | Plane4
    /// The 8 that touch within a slice.
    | Plane8
    /// The 6 that share a face.
    | Faces
    /// The 18 that share a face or an edge.
    | Edges
    /// All 26 that touch.
    | Corners

    member internal this.Value =
        match this with
        | Plane4 -> Neighborhood.Plane4
        | Plane8 -> Neighborhood.Plane8
        | Faces -> Neighborhood.Faces
        | Edges -> Neighborhood.Edges
        | Corners -> Neighborhood.Corners

/// The error rate that a detector is to keep.
type ErrorControl =
    /// The expected share of false voxels among those called.
    | Fdr of level: float
    /// The probability of any false voxel.
    | Fwe of level: float
    /// The share of inactive voxels that are called.
    | Fpr of level: float

    member internal this.Value =
        match this with
        | Fdr level -> ErrorRate.Fdr level
        | Fwe level -> ErrorRate.Fwe level
        | Fpr level -> ErrorRate.Fpr level

/// One departure from the GLM's defaults: SPM's response, cosine drift at 128 s and AR(1) noise.
type GlmChoice =
    /// SPM's two-gamma response.
    | Spm
    /// Glover's two-gamma response.
    | Glover
    /// A free response, a scan to each bin.
    | Fir of bins: int
    /// Cosines whose period is at least the cutoff, in seconds.
    | CosineDrift of cutoff: float
    /// Polynomials up to a degree.
    | PolynomialDrift of degree: int
    /// A constant only.
    | NoDrift
    /// First-order autoregressive noise.
    | Ar1
    /// White noise.
    | Ols

/// Turns the library's refusals into values.
[<RequireQualifiedAccess>]
module Attempt =
    /// Applies a step. Bad input, or a model that a solver cannot take, gives the message; other faults still throw.
    let run (step: 'Input -> 'Output) (input: 'Input) : Result<'Output, string> =
        try
            Ok(step input)
        with
        | :? InputException as refusal -> Error refusal.Message
        | :? ModelException as refusal -> Error refusal.Message
