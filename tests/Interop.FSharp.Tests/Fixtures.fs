module Fixtures

open System
open System.IO
open MathNet.Numerics.Distributions
open Xunit
open FmriBayes.Imaging
open FmriBayes.Interop.FSharp

let near (tolerance: float) (expected: float seq) (actual: float seq) : unit =
    Assert.Equal(Seq.length expected, Seq.length actual)
    Seq.iter2 (fun (a: float) b -> Assert.Equal(a, b, tolerance)) expected actual

/// A block of 6 x 6 x 4 active voxels in a box of 16 x 16 x 6.
let truth: VoxelMap =
    let mask = Mask.Full(Grid.Centered(16, 16, 6, 3.0))

    mask
    |> VoxelMap.init (fun voxel ->
        let struct (x, y, z) = mask.PositionOf voxel
        if x / 6 = 1 && y / 6 = 1 && z < 4 then 1.0 else 0.0)

let noisy (signal: float) (random: Random) : VoxelMap =
    truth
    |> VoxelMap.map (fun active -> signal * active + Normal.Sample(random, 0.0, 1.0))

/// Two conditions, of which the block answers to "face" six seconds late.
let scan () : BoldRun =
    let random = Random 1

    let events =
        [ for block in 0..5 -> TaskEvent((if block % 2 = 0 then "face" else "house"), 10.0 + 40.0 * float block, 20.0) ]

    let volume (time: float) =
        let signal =
            if time % 80.0 >= 16.0 && time % 80.0 < 36.0 then
                2.0
            else
                0.0

        (noisy signal random |> VoxelMap.map ((+) 1000.0)).Values.ToArray()

    BoldRun(VoxelSeries(truth.Mask, [ for scan in 0..119 -> volume (2.0 * float scan + 1.0) ]), 2.0, events)

let inFolder (test: (string -> string) -> unit) : unit =
    let folder = Directory.CreateTempSubdirectory "fmribayes-test-"

    try
        test (fun name -> Path.Combine(folder.FullName, name))
    finally
        folder.Delete true
