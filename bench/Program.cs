using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using FastSketch.Bench;

if (args is [FirstCallSuite.ChildCommand, string call]) return FirstCallSuite.RunChild(call);

ISuite[] suites = [.. typeof(ISuite).Assembly.GetTypes()
    .Where(type => type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(ISuite)))
    .Select(type => (ISuite)Activator.CreateInstance(type)!)
    .OrderBy(suite => suite.Name, StringComparer.Ordinal)];

if (args is ["micro", ..])
{
    IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
    BenchmarkSwitcher.FromAssembly(typeof(ISuite).Assembly).Run(args[1..], config);
    return 0;
}

ISuite[] chosen = args is ["all", ..] ? suites : [.. suites.Where(suite => args.Length > 0 && suite.Name == args[0])];
if (chosen.Length == 0)
{
    Console.Error.WriteLine("Usage: dotnet run -c Release --project bench -- SUITE [--quick] [FILTER...]\n");
    foreach (ISuite suite in suites) Console.Error.WriteLine($"  {suite.Name,-18}{suite.Description}");
    Console.Error.WriteLine($"  {"all",-18}every suite above");
    Console.Error.WriteLine($"  {"micro",-18}BenchmarkDotNet's statistics for single calls; takes its options\n");
    Console.Error.WriteLine("A filter is a regular expression; only cases that match one of them run.");
    return 2;
}

var options = new RunOptions(args.Contains("--quick"), [.. args.Skip(1).Where(argument => argument != "--quick")]);
Console.WriteLine($"FastSketch on {Simd.InstructionSet}, .NET {Environment.Version}, {Environment.ProcessorCount} processors");
foreach (ISuite suite in chosen) suite.Run(options);
return Target.AnyMissed ? 1 : Target.AnyUnmeasured ? 3 : 0;
