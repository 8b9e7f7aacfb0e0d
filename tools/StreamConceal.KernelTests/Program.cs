using System.Runtime.InteropServices;
using Xunit.Runners;

// Runs the kernel tests in a program that carries its own runtime, for a processor on which `dotnet test` is not at hand.
TaskCompletionSource<ExecutionCompleteInfo> done = new();
AssemblyRunner runner =
    AssemblyRunner.WithoutAppDomain(Path.Combine(AppContext.BaseDirectory, "StreamConceal.Concealment.Tests.dll"));
runner.TestCaseFilter = test => test.DisplayName.Contains("Kernel", StringComparison.Ordinal);
runner.OnTestFailed = test => Console.WriteLine($"FAILED {test.TestDisplayName}: {test.ExceptionMessage}");
runner.OnErrorMessage = error => done.TrySetException(new InvalidOperationException(error.ExceptionMessage));
runner.OnExecutionComplete = totals => done.TrySetResult(totals);
runner.Start(new AssemblyRunnerStartOptions());

ExecutionCompleteInfo result = await done.Task;
int passed = result.TotalTests - result.TestsFailed - result.TestsSkipped;
Console.WriteLine($"{RuntimeInformation.ProcessArchitecture}: {passed} passed, {result.TestsFailed} failed");
return passed > 0 && passed == result.TotalTests ? 0 : 1;
