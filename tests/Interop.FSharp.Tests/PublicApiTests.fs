/// The public API analyzers read no F#, so this holds the F# face to the same kind of record.
module PublicApiTests

open System
open System.IO
open System.Reflection
open Xunit

let private short (text: string) =
    Text.RegularExpressions.Regex.Replace(text, @"(Microsoft\.FSharp|System|FmriBayes)(\.[A-Za-z]+)*\.|`\d", "")

let private surface () =
    let declared =
        BindingFlags.Public
        ||| BindingFlags.Static
        ||| BindingFlags.Instance
        ||| BindingFlags.DeclaredOnly

    [ for owner in Assembly.Load("FmriBayes.Interop.FSharp").GetExportedTypes() do
          for method in owner.GetMethods declared do
              short $"{owner}: {method}" ]

[<Fact>]
let ``The F# face is as recorded`` () =
    let record = Path.Combine(AppContext.BaseDirectory, "PublicAPI.txt")
    let recorded = File.ReadAllLines record |> Set.ofArray
    let actual = surface () |> Set.ofList
    File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, "PublicAPI.actual.txt"), actual)

    Assert.Empty(recorded - actual) // A break.
    Assert.Empty(actual - recorded) // An addition: copy its lines from PublicAPI.actual.txt beside the test's binaries.
